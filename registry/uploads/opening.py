"""Opening lots have no id. A position and a start date stand in for one, so that no lot is registered twice."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal

from django.utils.translation import gettext as _

from core.db import copy_lines, execute, stream
from core.tables import Table
from registry.imports import References, read_opening_lots
from registry.locks import lock_register
from registry.opening import OpeningLot, load_opening_lots
from registry.uploads.summary import Summary

REGISTERED_ALREADY = """
    SELECT lines, offered.shares = registered.shares, registered.shares
    FROM (SELECT account, distributor, share_class, started_on,
                 array_agg(line) AS lines, array_agg(shares ORDER BY shares) AS shares
          FROM offered_lots GROUP BY 1, 2, 3, 4) offered
    JOIN registry_position p ON (account, distributor, share_class) = (account_id, distributor_id, share_class_id),
    LATERAL (SELECT array_agg(shares ORDER BY shares) AS shares FROM registry_entry
             WHERE position_id = p.id AND kind = 'opening' AND started_on = offered.started_on) registered
    WHERE registered.shares IS NOT NULL
"""


def take_opening_lots(table: Table, known: References, summary: Summary) -> int:
    execute(
        """CREATE TEMP TABLE offered_lots (account varchar COLLATE "C", distributor varchar COLLATE "C",
           share_class varchar COLLATE "C", shares numeric, started_on date, line int)"""
    )
    copy_lines(
        "offered_lots", "account, distributor, share_class, shares, started_on, line", _lines(table, known, summary)
    )
    execute("ANALYZE offered_lots")
    lock_register()
    repeats = _repeated_lines(table)
    execute("DROP TABLE offered_lots")
    new_shares: defaultdict[str, Decimal] = defaultdict(Decimal)

    def new_lots() -> Iterator[OpeningLot]:
        for lot in read_opening_lots(table, known):
            if lot.line not in repeats:
                new_shares[lot.share_class] += lot.shares
                yield lot

    taken = load_opening_lots(new_lots(), table.name) if len(repeats) < summary.rows else 0
    summary.notes["new_shares"] = {code: str(shares) for code, shares in new_shares.items()}
    return taken


def _lines(table: Table, known: References, summary: Summary) -> Iterator[str]:
    for lot in read_opening_lots(table, known):
        if summary.wants_rows:
            names = ("account", "distributor", "class", "shares", "start_date")
            summary.show(lot.line, dict(zip(names, lot, strict=False)))
        summary.add((lot.share_class,), shares=lot.shares)
        yield "\t".join(map(str, lot)) + "\n"


def _repeated_lines(table: Table) -> set[int]:
    repeats: set[int] = set()
    for lines, is_same, registered in stream(REGISTERED_ALREADY):
        if is_same:
            repeats.update(lines)
        else:
            cause = _("This position has opening lots from that start date already, with other shares: %(shares)s.")
            table.problem(min(lines), "shares", cause % {"shares": ", ".join(map(str, registered[:10]))})
    table.report.refuse_if_any()
    return repeats
