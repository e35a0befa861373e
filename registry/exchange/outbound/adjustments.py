"""04: shares that the registrar added (144) or took away (145) by itself."""

from collections.abc import Iterator

from registry.choices import EntryKind
from registry.exchange.outbound.holders import OF_POSITION
from registry.exchange.outbound.pieces import PIECE, in_run, pieces_of
from registry.exchange.outbound.records import Addressee, Records, Series, selected, signed_sql
from registry.exchange.return_codes import SUCCESS
from registry.models.postings import ROWS_PER_POSTING

# The SharesAdjustmentFlag of each kind of entry that is reported so. A 143 can't carry a loss: it has no sign.
CAUSES = {EntryKind.CARRY.value: "4", EntryKind.CLASS_OUT.value: "8", EntryKind.CLASS_IN.value: "8"}

# A loss may come out of several lots, and is one record.
CHANGES = f"""
    SELECT distributor_id, kind, shares > 0, json_build_object(
        'ids', array_agg(id)::text, 'positions', array_agg(position_id)::text, 'shares', array_agg(abs(shares))::text)
    FROM (SELECT p.distributor_id, e.* FROM (
              SELECT min(id) AS id, position_id, kind, sum(shares) AS shares FROM registry_entry e
              WHERE {in_run("e")} AND kind IN ({", ".join(f"'{kind}'" for kind in CAUSES)}) GROUP BY 2, 3) e
          JOIN registry_position p ON p.id = e.position_id WHERE e.shares <> 0 ORDER BY e.id) changes
    GROUP BY 1, 2, 3, {PIECE} ORDER BY {PIECE}, 2, 3"""
TABLES = """unnest(%(ids)s::bigint[], %(positions)s::bigint[], %(shares)s::numeric[]) e (id, position_id, shares)
            JOIN registry_position p ON p.id = e.position_id"""
COLUMNS = {"TASerialNO": Series.ADJUSTMENT.serial_sql("e.id"), **OF_POSITION, "ConfirmedVol": "e.shares"}
INCOME_MOVED = f"""(SELECT c.accrued FROM registry_position own JOIN registry_classchange c ON c.position_id = own.id
                    WHERE own.account_id = p.account_id AND p.id IN (c.position_id, c.target_id)
                    AND c.posting_id = e.id / {ROWS_PER_POSTING})"""
OF_CLASS_CHANGE = {**COLUMNS, **signed_sql("UndistributeMonetaryIncome", INCOME_MOVED)}


def adjustments(to: Addressee) -> Iterator[Records]:
    found = pieces_of(to, CHANGES)
    for kind, is_increase in sorted(found, key=lambda key: (list(CAUSES).index(key[0]), key[1])):
        same = {
            "BusinessCode": "144" if is_increase else "145",
            "ReturnCode": SUCCESS,
            "FromTAFlag": "1",
            "SharesAdjustmentFlag": CAUSES[kind],
            "TransactionDate": to.run.trade_date,
        }
        columns = COLUMNS if kind == EntryKind.CARRY else OF_CLASS_CHANGE
        yield selected(to, same, columns, TABLES, found[kind, is_increase])
