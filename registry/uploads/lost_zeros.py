"""A file that went through a spreadsheet has `14` for `00000014`, and would be taken in a second time.

A spreadsheet drops the zeros of a whole column, so a file's first rows tell.
"""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from core.db import fetch
from core.tables import Table
from core.tables.kinds import shown
from registry.accounts import NewAccount
from registry.submissions import Submission

ROWS_COMPARED = 500
# An id in the distributors' standard has 24 digits.
ZEROS = "generate_series(0, 24) zeros"


def refuse_repeated_accounts(table: Table, first: Sequence[NewAccount]) -> None:
    rows = [(each.line, each.number, each.name) for each in first if each.number.isdigit()]
    query = f"""SELECT line, old.number
                FROM unnest(%s::int[], %s::text[], %s::text[]) new (line, number, name), {ZEROS},
                LATERAL (SELECT number, name FROM registry_account
                         WHERE number = repeat('0', zeros) || ltrim(new.number, '0') LIMIT 1) old
                WHERE old.number <> new.number AND old.name = new.name"""
    _refuse(table, "account", query, rows)


def refuse_repeated_applications(table: Table, first: Sequence[Submission]) -> None:
    rows = [(each.line, each.distributor, each.serial) for each in first if each.serial.isdigit()]
    query = f"""SELECT line, old.serial
                FROM unnest(%s::int[], %s::text[], %s::text[]) given (line, distributor, serial)
                JOIN registry_application new ON (new.distributor_id, new.serial) = (distributor, given.serial),
                {ZEROS},
                LATERAL (SELECT serial, account, type, trade_date FROM registry_application
                         WHERE (distributor_id, serial) = (distributor, repeat('0', zeros) || ltrim(new.serial, '0'))
                         LIMIT 1) old
                WHERE old.serial <> new.serial
                  AND (old.account, old.type, old.trade_date) = (new.account, new.type, new.trade_date)"""
    _refuse(table, "id", query, rows)


def _refuse(table: Table, column: str, query: str, rows: Sequence[tuple[object, ...]]) -> None:
    cause = _("This repeats %(value)s, but for the leading zeros, which a spreadsheet drops. Use the original file.")
    for line, other in fetch(query, list(map(list, zip(*rows, strict=True)))) if rows else ():
        table.problem(line, column, cause % {"value": shown(other)})
    table.report.refuse_if_any()
