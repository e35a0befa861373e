"""What every source of records is given, and what it gives back."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from enum import IntEnum
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple

from core.db import fetch
from funds.calendar import ONE_DAY
from registry.exchange.codec.fields import Field
from registry.exchange.codec.layouts import known_fields
from registry.models import Distributor, Run

YUAN = "156"
FRONT_END_FEE = "0"
FOUR_DECIMALS = Decimal("0.0001")
METHOD_CODES = {"reinvest": "0", "cash": "1"}

Fields = dict[str, Any]


class Records(NamedTuple):
    """Records that share the fields in `same`. Each row holds the fields in `names`."""

    same: Mapping[str, Any]
    names: Sequence[str] = ()
    rows: Iterable[Sequence[Any]] = ((),)
    is_packed: bool = False  # As `Formatter.packed` takes them.


class Series(IntEnum):
    """The first digit of a TASerialNO. The rest is the id of a stored row, so a record always gets the same number."""

    CONFIRMATION = 1
    SAME_DAY_ACCEPTANCE = 2
    WAITING_DEFERRAL = 3
    ADJUSTMENT = 4
    DIVIDEND = 5
    INSTRUCTION = 6
    TRANSFER = 7
    FREEZE = 8

    def serial(self, number: int) -> str:
        return f"{self.value}{number:019}"

    def serial_sql(self, column: str) -> str:
        return f"'{self.value}' || lpad({column}::text, 19, '0')"


@dataclass(frozen=True)
class Addressee:
    """A distributor, and the released run that it is being told of."""

    run: Run
    distributor: Distributor

    @property
    def code(self) -> str:
        return self.distributor.code

    @cached_property
    def previous_run(self) -> Run | None:
        earlier = Run.objects.filter(state=Run.State.POSTED, trade_date__lt=self.run.trade_date)
        return earlier.only("trade_date", "confirmed_on").order_by("-trade_date").first()

    @property
    def trade_dates(self) -> tuple[date, date]:
        """The first and last that the run reports. A day that was shut at short notice falls to the next run."""
        previous = self.previous_run
        return previous.trade_date + ONE_DAY if previous else date.min, self.run.trade_date

    @property
    def nav_places(self) -> int:
        return 8 if self.distributor.file_version >= 22 else 4

    def nav(self, nav: Decimal) -> Decimal:
        return nav if self.nav_places > 4 else nav.quantize(FOUR_DECIMALS, ROUND_HALF_UP)


Source = Callable[[Addressee], Iterable[Records]]


def fitting(column: str, width: int) -> str:
    """SQL: a code, or nothing if it is too long. Not all applications came by file, and one mustn't hold up the day."""
    return f"CASE WHEN octet_length({column}) <= {width} THEN {column} END"


def signed(field: str, figure: Decimal) -> Fields:
    return {field: abs(figure), f"{field}Flag": "1" if figure < 0 else "0"}


def signed_sql(field: str, column: str) -> dict[str, str]:
    return {field: f"abs({column})", f"{field}Flag": f"CASE WHEN {column} < 0 THEN '1' ELSE '0' END"}


def selected(to: Addressee, same: Fields, columns: Mapping[str, str], tables: str, pieces: Iterable[Fields]) -> Records:
    """Records whose fields are SQL expressions. The query runs once for each piece, with that as its parameters."""
    sql = f"SELECT {packed_sql(to, columns)} FROM {tables}"
    return Records(same, list(columns), chain.from_iterable(fetch(sql, piece) for piece in pieces), is_packed=True)


def packed_sql(to: Addressee, columns: Mapping[str, str]) -> str:
    """SQL: the fields as `Formatter.packed` takes them. It passes over one that this version lacks."""
    fields = known_fields(to.distributor.file_version)
    return ", ".join(
        _packed(fields[name.lower()], value) if name.lower() in fields else "NULL" for name, value in columns.items()
    )


def _packed(field: Field, value: str) -> str:
    """The database makes bytes and integers far faster than Python. No figure may have more decimals than its field."""
    if field.is_number:
        return f"coalesce((({value}) * {10**field.decimals})::bigint, 0)"
    return f"convert_to(coalesce({value}, ''), 'GB18030')"
