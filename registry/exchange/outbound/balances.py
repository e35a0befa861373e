"""05: every position that held shares or income once the run was posted."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from core.db import fetch
from core.money import from_hundredths, to_hundredths
from registry.exchange.outbound.freezes import in_force
from registry.exchange.outbound.holders import OF_POSITION
from registry.exchange.outbound.pieces import PIECE, pieces_of
from registry.exchange.outbound.records import Addressee, Records, packed_sql, signed_sql
from registry.freezes import FreezeFigures, frozen_shares
from registry.models.postings import ROWS_PER_POSTING

# Any posting makes a trial stale, so those that came after a run are those with higher ids.
LATER = f"""registry_posting later JOIN {{table}} row
            ON row.id >= later.id::bigint * {ROWS_PER_POSTING} AND row.id < (later.id::bigint + 1) * {ROWS_PER_POSTING}
            WHERE later.id > %(run)s AND later.posted_at IS NOT NULL"""
# One statement, so whatever is posted meanwhile is in both the balances and what is taken off them, or in neither.
BALANCES = f"""
    SELECT distributor_id, json_build_object(
        'ids', array_agg(id)::text, 'shares', array_agg(shares)::text, 'accrued', array_agg(accrued)::text)
    FROM (SELECT id, max(distributor_id) AS distributor_id, sum(shares) AS shares, sum(accrued) AS accrued FROM (
              SELECT id, distributor_id, shares, accrued FROM registry_position
              UNION ALL SELECT position_id, NULL, -shares, 0 FROM {LATER.format(table="registry_entry")}
              UNION ALL SELECT position_id, NULL, 0, -change FROM {LATER.format(table="registry_accrual")}) parts
          GROUP BY id ORDER BY id) balances
    WHERE shares <> 0 OR accrued <> 0 GROUP BY 1, {PIECE} ORDER BY {PIECE}"""
COLUMNS = {**OF_POSITION, **signed_sql("UndistributeMonetaryIncome", "b.accrued")}
NAMES = ["TotalVolOfDistributorInTA", "AvailableVol", "TotalFrozenVol", "AccountStatus", *COLUMNS]
ROWS = """
    SELECT p.id, p.account_id, (b.shares * 100)::bigint, {columns}
    FROM unnest(%(ids)s::bigint[], %(shares)s::numeric[], %(accrued)s::numeric[]) b (id, shares, accrued)
    JOIN registry_position p ON p.id = b.id"""
NORMAL, FROZEN = b"0", b"1"


def balances(to: Addressee) -> Iterator[Records]:
    yield Records({"WholeFlag": "1"}, NAMES, _rows(to), is_packed=True)


def _rows(to: Addressee) -> Iterator[tuple[Any, ...]]:
    freezes: dict[str, list[FreezeFigures]] = defaultdict(list)
    for each in in_force(to):
        freezes[each.freeze.account_id].append(each)
    sql = ROWS.format(columns=packed_sql(to, COLUMNS))
    for piece in pieces_of(to, BALANCES).get((), ()):
        for position, account, hundredths, *rest in fetch(sql, piece):
            if account in freezes:
                yield *_with_freezes(freezes[account], position, hundredths), *rest
            else:
                yield hundredths, hundredths, 0, NORMAL, *rest


def _with_freezes(freezes: list[FreezeFigures], position: int, hundredths: int) -> tuple[int, int, int, bytes]:
    frozen = to_hundredths(frozen_shares(freezes, position, from_hundredths(hundredths)))
    return hundredths, hundredths - frozen, frozen, FROZEN if any(each.shares is None for each in freezes) else NORMAL
