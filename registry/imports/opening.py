"""A table of opening lots."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from core.tables import Amount, Column, Date, Row, Table
from registry.imports.references import References
from registry.opening import OpeningLot, load_opening_lots


def opening_columns(known: References) -> list[Column]:
    return [
        known.account_column(),
        known.distributor_column(),
        known.class_column(),
        Column("shares", Amount(), ["份额", "持有份额", "基金份额", "份额余额"]),
        Column("start_date", Date(), ["持有起始日", "起始日期", "注册日期", "份额注册日期", "登记日期", "确认日期"]),
    ]


def import_opening_lots(table: Table, known: References) -> int:
    return load_opening_lots(read_opening_lots(table, known), table.name)


def read_opening_lots(table: Table, known: References) -> Iterator[OpeningLot]:
    return (OpeningLot._make(row[1:] + row[:1]) for row in table.report.all_or_refuse(_read(table, known)))


def _read(table: Table, known: References) -> Iterator[Row]:
    """Two equal rows are two lots."""
    first_day = known.first_day

    def check(row: Row) -> None:
        if first_day and row[-1] and row[-1] >= first_day:
            cause = _("An opening lot must start before the first day, %(first)s.")
            table.problem(row[0], "start_date", cause % {"first": first_day})

    for row in table.rows(opening_columns(known), on_bad_row=check):
        check(row)
        yield row
