"""The lists of an account's page, and of all transfers and freezes. One table of columns serves page and export."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import compress, islice
from typing import Any, NamedTuple

from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.utils.translation import gettext as _

from core.tables import Cells
from registry.freezes import figures_of
from registry.models import Application, Dividend, Entry, Freeze, Transfer
from web.console.accounts.common import ROWS_A_PAGE
from web.exports import export
from web.outcomes import follow
from web.paging import Page, paginate

EXPORTED_TOGETHER = 2000
CLASSES = {"figure": "number", "nav": "number", "words": ""}


class Column(NamedTuple):
    """`style` is how the page shows it: text, words (which may wrap), figure, nav, day, account, badge or lift."""

    header: str
    style: str = "text"
    is_below: bool = False  # On the page it shares the cell of the column before, so that a wide list fits.


@dataclass(frozen=True)
class Listing:
    """`cells` turns some of the `records` into rows. Without `keys`, the records are a short list and not paged."""

    name: str
    columns: Sequence[Column]
    records: Any
    keys: Sequence[str]
    cells: Callable[[Any], Iterator[Cells]]

    def context(self, request: HttpRequest) -> dict[str, Any]:
        if self.keys:
            page = paginate(request, self.records, self.keys, size=ROWS_A_PAGE)
        else:
            page = Page(self.records, [], [], False)
        headers = self._stacked([column.header for column in self.columns])
        return {"headers": headers, "rows": list(map(self._stacked, self.cells(page.rows))), "page": page}

    def export(self, request: HttpRequest) -> HttpResponseBase:
        kept = [column.style != "lift" for column in self.columns]
        headers = [column.header for column in compress(self.columns, kept)]
        return export(request, self.name, headers, (list(compress(row, kept)) for row in self._all_rows()))

    def _stacked(self, row: Cells) -> list[tuple[str, list[tuple[str, object]]]]:
        """Each cell of the page: its class, and the style and value of what is in it."""
        cells: list[tuple[str, list[tuple[str, object]]]] = []
        for column, value in zip(self.columns, row, strict=True):
            if not column.is_below:
                cells.append((CLASSES.get(column.style, "nowrap"), []))
            cells[-1][1].append((column.style, value))
        return cells

    def _all_rows(self) -> Iterator[Cells]:
        records = self.records.order_by(*self.keys).iterator() if self.keys else iter(self.records)
        while some := list(islice(records, EXPORTED_TOGETHER)):
            yield from self.cells(some)


def lots(positions: Sequence[Any]) -> Listing:
    columns = [
        Column(_("Class code")),
        Column(_("Distributor")),
        Column(_("Lot held since"), "day"),
        Column(_("Matures on"), "day"),
        Column(_("Status"), "badge"),
        Column(_("Lot size"), "figure"),
    ]

    def cells(some: Sequence[Any]) -> Iterator[Cells]:
        for position in some:
            for lot in position.lots:
                state = _("Matured") if lot.is_redeemable else _("Can’t be sold yet")
                yield (
                    position.share_class.code,
                    str(position.distributor),
                    lot.started_on,
                    lot.matures_on,
                    state,
                    lot.shares,
                )

    return Listing("lots", columns, positions, (), cells)


def journal(entries: QuerySet[Entry]) -> Listing:
    columns = [
        Column(_("Confirmed on"), "day"),
        Column(_("Class code")),
        Column(_("Distributor")),
        Column(_("Kind of entry")),
        Column(_("Application id")),
        Column(_("Lot held since"), "day"),
        Column(_("Undone"), "badge"),
        Column(_("Change in shares"), "figure"),
    ]
    marks = {"": "", "reversed": _("Reversed"), "reversal": _("Opposite entry")}

    def cells(some: Sequence[Any]) -> Iterator[Cells]:
        for each in some:
            serial = each.application.serial if each.application else ""
            where = (each.dated_on, each.share_class, str(each.position.distributor))
            yield *where, each.get_kind_display(), serial, each.started_on, marks[each.undone], each.shares

    return Listing("journal", columns, entries, ("-dated_on", "-id"), cells)


def applications(records: QuerySet[Application], as_of: date) -> Listing:
    """One row for each outcome, since a deferred redemption has several."""
    columns = [
        Column(_("Trade date"), "day"),
        Column(_("Distributor and id"), is_below=True),
        Column(_("Class code")),
        Column(_("Kind of order"), is_below=True),
        Column(_("Applied for"), "figure"),
        Column(_("Outcome"), "words"),
        Column(_("Confirmed on"), "day", is_below=True),
        Column(_("NAV"), "nav"),
        Column(_("Confirmed shares"), "figure"),
        Column(_("Fee"), "figure"),
        Column(_("Net amount"), "figure"),
    ]

    def cells(some: Sequence[Application]) -> Iterator[Cells]:
        for each, *_names, confirmations in follow(some, Q(confirmed_on__lte=as_of)):
            kind = " ".join(filter(None, (each.get_type_display(), each.get_method_display(), each.ref)))
            code = f"{each.share_class} → {each.to_class}" if each.to_class else each.share_class
            asked = (each.trade_date, f"{each.distributor_id} {each.serial}", code, kind, each.amount or each.shares)
            for done in confirmations:
                made_by_run = done.get_type_display() if done.type != each.type else ""
                outcome = " · ".join(filter(None, (done.get_status_display(), made_by_run, done.get_reason_display())))
                yield *asked, outcome, done.confirmed_on, done.nav, done.shares, done.fee, done.net
            if not confirmations:
                yield *asked, _("Awaiting confirmation"), None, None, None, None, None

    return Listing("applications", columns, records, ("-trade_date", "-id"), cells)


def dividends(records: QuerySet[Dividend]) -> Listing:
    columns = [
        Column(_("Record date"), "day"),
        Column(_("Class code")),
        Column(_("Distributor")),
        Column(_("Dividend method")),
        Column(_("Shares held"), "figure"),
        Column(_("Dividend (yuan)"), "figure"),
        Column(_("Shares reinvested"), "figure"),
    ]

    def cells(some: Sequence[Dividend]) -> Iterator[Cells]:
        for each in some:
            where = (each.record_on, each.position.share_class_id, str(each.position.distributor))
            yield *where, each.get_method_display(), each.shares, each.cash, each.reinvested

    return Listing("dividends", columns, records, ("-record_on", "-id"), cells)


def transfers(records: QuerySet[Transfer]) -> Listing:
    columns = [
        Column(_("Trade date"), "day"),
        Column(_("Kind of transfer")),
        Column(_("Class code")),
        Column(_("Giving account"), "account"),
        Column(_("Receiving account"), "account"),
        Column(_("Distributor")),
        Column(_("Shares moved"), "figure"),
        Column(_("Evidence on file"), "words"),
        Column(_("By order of"), "words", is_below=True),
    ]

    def cells(some: Sequence[Transfer]) -> Iterator[Cells]:
        for each in some:
            source, target = each.source, each.target
            channels = " → ".join(dict.fromkeys([source.distributor_id, target.distributor_id]))
            what = (each.dated_on, each.get_kind_display(), source.share_class_id)
            where = (source.account_id, target.account_id, channels)
            yield *what, *where, each.shares, each.evidence, str(each.freeze or "")

    return Listing("transfers", columns, records.select_related("source", "target", "freeze"), ("-pk",), cells)


def freezes(records: QuerySet[Freeze], as_of: date) -> Listing:
    columns = [
        Column(_("Fund account"), "account"),
        Column(_("Kind of hold")),
        Column(_("What it holds"), is_below=True),
        Column(_("Authority or pledgee"), "words"),
        Column(_("Starts on"), "day"),
        Column(_("Holds until"), "day", is_below=True),
        Column(_("Status"), "badge"),
        Column("", "lift", is_below=True),
        Column(_("Shares ordered"), "figure"),
        Column(_("Shares moved"), "figure", is_below=True),
        Column(_("Shares earned"), "figure"),
        Column(_("Income frozen"), "figure"),
        Column(_("Cash held back"), "figure"),
    ]

    def cells(some: Sequence[Freeze]) -> Iterator[Cells]:
        for each in figures_of(some, as_of):
            freeze, position = each.freeze, each.freeze.position
            holds = f"{position.share_class_id} · {position.distributor_id}" if position else _("The whole account")
            what = (freeze.account_id, freeze.get_kind_display(), holds, str(freeze), freeze.starts_on, freeze.ends_on)
            figures = (each.ordered, each.moved, each.earned_shares, each.earned_income, each.cash_held)
            ending = _ending(freeze, as_of)
            yield *what, ending or _("Still holds"), None if ending or freeze.lifted_on else freeze.pk, *figures

    return Listing("freezes", columns, records.select_related("position"), ("-id",), cells)


def _ending(freeze: Freeze, day: date) -> str:
    if freeze.lifted_on and freeze.lifted_on <= day:
        return _("Lifted on %(day)s") % {"day": freeze.lifted_on}
    return _("Ran out") if freeze.ends_on and freeze.ends_on < day else ""
