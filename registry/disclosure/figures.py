"""The registrar's figures for a periodic report, as tables in the active language."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

from django.db.models import Sum
from django.utils.translation import gettext as _

from core.money import ZERO, r2
from core.tables import Cells
from funds.calendar import ONE_DAY
from funds.deadlines import SMALL_DAYS_TO_DISCLOSE, Period, months_after
from funds.models import Fund
from funds.operations import load_calendar
from funds.performance import performance_of
from registry.choices import EntryKind, InvestorType
from registry.ledger import weighted_sum
from registry.models import Account, Entry, FundClose, Movement, Position

TRANSFERS = (EntryKind.TRANSFER_IN, EntryKind.TRANSFER_OUT)
CLASS_CHANGES = (EntryKind.CLASS_IN, EntryKind.CLASS_OUT)


class Table(NamedTuple):
    """The first `labels` columns say what a row is, and the rest are its figures."""

    title: str
    columns: list[str]
    rows: list[Cells]
    labels: int = 1


class ReportFigures:
    """Shares count from the day that they are confirmed."""

    def __init__(self, fund: Fund, period: Period) -> None:
        self.fund, self.period = fund, period
        self.classes = list(fund.classes.all())
        self.closes = list(fund.closes.filter(day__range=(period.first, period.last)).order_by("day"))
        # The tables of an unfinished period all stop at its last recorded close, so that they agree.
        is_unfinished = self.closes and load_calendar().after(self.closes[-1].day) <= period.last
        self.until = self.closes[-1].day if is_unfinished else period.last

    def tables(self) -> list[Table]:
        return [self.movements(), self.holders(), self.large_holders(), self.small_spells(), self.performance()]

    def movements(self) -> Table:
        moved = Movement.objects.filter(share_class__in=self.classes, dated_on__lte=self.until)
        moved = moved.exclude(kind__in=TRANSFERS)
        earlier = moved.filter(dated_on__lt=self.period.first).values_list("share_class").annotate(Sum("shares"))
        during = moved.filter(dated_on__gte=self.period.first).values_list("kind", "share_class")
        by_kind: dict[str, dict[str, Decimal]] = defaultdict(dict)
        for kind, code, shares in during.annotate(Sum("shares")):
            by_kind[kind][code] = shares

        def row(label: object, shares: dict[str, Decimal]) -> Cells:
            whole = sum((shares.get(each.code, ZERO) * each.weight for each in self.classes), ZERO)
            return [str(label), *(shares.get(each.code, ZERO) for each in self.classes), whole]

        named = {EntryKind.OPENING: _("Brought in when this register began")}
        rows = [
            row(_("Shares at the start"), dict(earlier)),
            *(row(named.get(kind, kind.label), by_kind[kind]) for kind in EntryKind if kind in by_kind),
            row(_("Shares at the end"), dict(moved.values_list("share_class").annotate(Sum("shares")))),
        ]
        names = [f"{each.code} {each.name}" for each in self.classes]
        return Table(_("Share movements"), [_("Shares"), *names, _("Whole fund")], rows)

    def holders(self) -> Table:
        """An account with two classes is one holder of the whole fund."""
        recorded = self.closes[-1].by_type if self.closes else []
        labels = {each.value: str(each.label) for each in InvestorType}
        rows: list[Cells] = []
        for code, name in [*((each.code, f"{each.code} {each.name}") for each in self.classes), ("", _("Whole fund"))]:
            types = [(labels[row[1]], row[2], Decimal(row[3])) for row in recorded if row[0] == code]
            total = sum((shares for _type, _count, shares in types), ZERO)
            if types:
                types.append((_("All holders"), sum(count for _type, count, _shares in types), total))
            rows += [
                (name, label, count, shares, r2(shares / count), r2(shares * 100 / total))
                for label, count, shares in types
            ]
        figures = [_("Number of holders"), _("Shares"), _("Shares per holder"), _("Part of the shares (%)")]
        return Table(_("Holders by type"), [_("Share class"), _("Investor type"), *figures], rows, labels=2)

    def large_holders(self) -> Table:
        numbers = {number for close in self.closes for number in close.large_holders}
        moved = Movement.objects.filter(share_class__in=self.classes, dated_on__lte=self.until)
        total = moved.aggregate(total=weighted_sum())["total"]
        rows: list[Cells] = []
        for account in Account.objects.filter(number__in=numbers).order_by("number"):
            spells = _spells(self.closes, [account.number in close.large_holders for close in self.closes])
            days = ", ".join(f"{spell[0].day} – {spell[-1].day}" for spell in spells)
            opening, gained, given = self._dealings(account)
            closing = opening + gained - given
            part = r2(closing * 100 / total) if total else None
            rows.append(
                (account.number, account.get_investor_type_display(), days, opening, gained, given, closing, part)
            )
        labels = [_("Fund account"), _("Investor type"), _("Days at 20% or more")]
        figures = [_("Shares at the start"), _("Shares gained"), _("Shares given up"), _("Shares at the end")]
        return Table(_("Holders who reached 20%"), [*labels, *figures, _("Part of the shares (%)")], rows, labels=3)

    def _dealings(self, account: Account) -> tuple[Decimal, Decimal, Decimal]:
        """Transfers count by their net, as those between the account's own distributors move nothing."""
        positions = list(Position.objects.filter(account=account, share_class__in=self.classes))
        entries = Entry.objects.filter(position__in=positions, dated_on__lte=self.until)
        counted = weighted_sum(share_class="position__share_class")
        opening = entries.filter(dated_on__lt=self.period.first).aggregate(total=counted)["total"] or ZERO
        sums = dict(entries.filter(dated_on__gte=self.period.first).values_list("kind").annotate(total=counted))
        nets = [sum((sums.pop(kind, ZERO) for kind in (*TRANSFERS, *CLASS_CHANGES)), ZERO), *sums.values()]
        return opening, sum((net for net in nets if net > 0), ZERO), sum((-net for net in nets if net < 0), ZERO)

    def small_spells(self) -> Table:
        """A spell that began before the period is counted from its own start."""
        spells = _spells(self.closes, [close.small_days > 0 for close in self.closes])
        rows: list[Cells] = [
            (last.day, last.small_days, last.holders, last.net_assets)
            for *_earlier, last in spells
            if last.small_days >= SMALL_DAYS_TO_DISCLOSE
        ]
        columns = [_("Small until"), _("Working days in a row"), _("Number of holders"), _("Net assets (yuan)")]
        return Table(_("Spells as a small fund"), columns, rows)

    def performance(self) -> Table:
        stop = self.period.last + ONE_DAY
        spans = {3: _("3 months"), 6: _("6 months"), 12: _("1 year"), 36: _("3 years"), 60: _("5 years")}
        firsts = [(name, months_after(stop, -months)) for months, name in spans.items()]
        rows: list[Cells] = []
        for each in self.classes:
            for name, first in [*firsts, (_("All that is published"), date.min + ONE_DAY)]:
                found = performance_of(each.code, first, self.until)
                # A span that is longer than the history would only repeat the last row, under a wrong name.
                if found and (found.first == first or first.year == date.min.year):
                    ratios = (found.growth, found.growth_deviation, found.benchmark, found.benchmark_deviation)
                    differences = (found.growth_difference, found.deviation_difference)
                    percents = [None if ratio is None else ratio.scaleb(2) for ratio in (*ratios, *differences)]
                    rows.append((f"{each.code} {each.name}", name, found.first, found.last, *percents))
        labels = [_("Share class"), _("Time span"), _("First day"), _("Last day")]
        figures = [_("① Growth"), _("② Its deviation"), _("③ Benchmark"), _("④ Its deviation"), "①−③", "②−④"]
        return Table(_("Performance, in percent"), [*labels, *figures], rows, labels=4)


def _spells(closes: list[FundClose], holds: list[bool]) -> Iterator[list[FundClose]]:
    """Each unbroken run of the closes for which something holds."""
    for is_so, pairs in groupby(zip(closes, holds, strict=True), key=lambda pair: pair[1]):
        if is_so:
            yield [close for close, _holds in pairs]
