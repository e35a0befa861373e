"""What looks wrong about a figure. A flag tells people where to look, and a range that has one needs their tick."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import DecimalField, F, OuterRef, Subquery, Value
from django.utils.translation import gettext as _

from funds.calendar import ONE_DAY, Calendar, days_from
from funds.models import DividendPlan, Fund, Nav, ShareClass
from registry.navs.figures import Figure, Row, is_valuation_day, model_of

# A day's growth either way, and for a money-market class the change in yuan of its income per 10,000 shares.
LARGE_GROWTH: dict[str, Decimal] = {
    Fund.Kind.BOND: Decimal("0.01"),
    Fund.Kind.MIXED: Decimal("0.05"),
    Fund.Kind.EQUITY: Decimal("0.07"),
}
LARGE_INCOME_CHANGE = Decimal("0.5")
# A dividend per share may have more decimals than a cumulative NAV.
ROUNDING = Decimal("0.0001")


class Flag(NamedTuple):
    kind: str  # jump, gap or cumulative.
    text: str


class Finding(NamedTuple):
    """`growth` is from the `previous` figure, whether verified or not, with dividends added back."""

    previous: Decimal | None
    growth: Decimal | None
    flags: list[Flag]


class _Point(NamedTuple):
    day: date
    value: Decimal | None
    cumulative: Decimal | None
    dividend: Decimal | None


def examine(figures: Sequence[Figure], calendar: Calendar) -> dict[str, Finding]:
    """A finding for each figure that is entered, by `Figure.key`."""
    entered = [figure for figure in figures if figure.row]
    points = _with_previous(entered)
    dividends = defaultdict(list)
    for plan in DividendPlan.objects.filter(share_class__in={figure.share_class.code for figure in entered}):
        dividends[plan.share_class_id].append(plan)
    return {
        figure.key: _finding(figure, *points[place], dividends[figure.share_class.code], calendar)
        for figure in entered
        if (place := (figure.share_class.code, figure.day)) in points
    }


def _with_previous(figures: Sequence[Figure]) -> dict[tuple[str, date], tuple[_Point, _Point | None]]:
    groups: dict[type[Row], list[Figure]] = defaultdict(list)
    for figure in figures:
        groups[model_of(figure.share_class)].append(figure)
    found = {}
    for model, group in groups.items():
        codes, first = {figure.share_class.code for figure in group}, min(figure.day for figure in group)
        earlier = model.objects.filter(share_class=OuterRef("pk"), day__lt=first).order_by("-day").values("pk")[:1]
        leading = ShareClass.objects.filter(code__in=codes).annotate(row=Subquery(earlier)).values("row")
        stated = [
            F(name) if model is Nav else Value(None, DecimalField())
            for name in ("stated_cumulative", "stated_dividend")
        ]
        rows = model.objects.values_list("share_class", "day", "nav" if model is Nav else "per_10k", *stated)
        within = rows.filter(share_class__in=codes, day__range=(first, max(figure.day for figure in group)))
        last: dict[str, _Point] = {}
        for code, *point in within.union(rows.filter(pk__in=leading), all=True).order_by("day"):
            this = _Point(*point)
            found[code, this.day] = this, last.get(code)
            last[code] = this
    return found


def _finding(
    figure: Figure, this: _Point, previous: _Point | None, dividends: Sequence[DividendPlan], calendar: Calendar
) -> Finding:
    def planned(after: date) -> Decimal:
        return sum((plan.per_10_shares / 10 for plan in dividends if after < plan.record_on <= this.day), Decimal(0))

    def paid(after: date) -> Decimal:
        if this.dividend and not planned(previous.day if previous else this.day - ONE_DAY):
            return planned(after) + this.dividend
        return planned(after)

    flags, growth = [], None
    if previous and previous.value is not None and this.value is not None:
        if figure.is_income:
            if abs(change := this.value - previous.value) > LARGE_INCOME_CHANGE:
                flags.append(Flag("jump", _("Large jump: %(change)s") % {"change": f"{change:+.4f}"}))
        else:
            growth = (this.value + paid(previous.day)) / previous.value - 1
            if abs(growth) > LARGE_GROWTH[figure.share_class.fund.kind]:
                flags.append(Flag("jump", _("Large jump: %(change)s") % {"change": f"{growth:+.2%}"}))
    if (
        previous
        and this.day - previous.day > ONE_DAY
        and (missing := list(_due_between(previous.day, figure, calendar)))
    ):
        text = _("Gap: days missing since %(day)s: %(count)s") % {"day": previous.day, "count": len(missing)}
        flags.append(Flag("gap", text))
    if this.cumulative is not None and this.value is not None:
        expected = [this.value + paid(date.min)]
        # A dividend that the register doesn't know is flagged on its own day, and not on every day after it.
        if previous and previous.cumulative is not None and previous.value is not None:
            expected.append(this.value + previous.cumulative - previous.value + paid(previous.day))
        if all(abs(this.cumulative - each) >= ROUNDING for each in expected):
            text = _("The cumulative NAV is stated as %(stated)s, but the dividends give %(expected)s")
            flags.append(
                Flag("cumulative", text % {"stated": f"{this.cumulative:.4f}", "expected": f"{expected[-1]:.4f}"})
            )
    return Finding(previous.value if previous else None, growth, flags)


def _due_between(previous: date, figure: Figure, calendar: Calendar) -> Iterator[date]:
    """In a year whose holidays are not known, no NAV can be said to be missing."""
    for day in days_from(previous + ONE_DAY, figure.day):
        if figure.is_income or (calendar.covers(day) and is_valuation_day(day, calendar)):
            yield day
