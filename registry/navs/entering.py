"""The manager's side enters figures: a day's, a history, or one NAV out of the ordinary."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from typing import NamedTuple

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core import audit, clock
from core.models import User
from core.problems import BadInput, Problem, Refused
from core.roles import Role
from core.tables import Unreadable
from funds.calendar import ONE_DAY
from funds.files.cells import DIVIDEND
from funds.models import DailyIncome, Nav, ShareClass
from funds.operations import load_calendar
from registry.clearing import nudge
from registry.locks import lock_register
from registry.navs.figures import MODELS, NAV, Figure, Finality, Row, figure_of, is_valuation_day, locked_figures

ENTERERS = (Role.OPERATOR, Role.PUBLISHER)
FOUR_PLACES = Decimal("0.0001")
# No rule sets it. It is there to catch 50 typed for 0.50.
LARGEST_SWING = Decimal("0.05")
STARTS_AFRESH = ["entered_by", "verified_at", "published_at", "custodian_figure"]


class HistoryRow(NamedTuple):
    """`value` is a NAV, or for a money-market class its income per 10,000 shares. `line` is named in a refusal."""

    share_class: str
    day: date
    value: Decimal
    cumulative: Decimal | None = None
    dividend: Decimal | None = None
    line: int | None = None


class Entered(NamedTuple):
    stored: int
    repeats: int


class _Entry(NamedTuple):
    figure: Figure
    value: Decimal
    cumulative: Decimal | None = None
    dividend: Decimal | None = None
    swing_factor: Decimal | None = None
    has_raised_precision: bool = False

    def why_not(self, finality: Finality) -> str | None:
        day, calendar = self.figure.day, finality.calendar
        fund = self.figure.share_class.fund
        if fund.has_stopped_by(calendar.before(day + ONE_DAY) if self.figure.is_income else day):
            return _("This fund’s last dealing day was %(day)s.") % {"day": fund.last_dealing_on}
        if self.figure.is_income:
            # A run needs the income of the closed days that follow it.
            is_early = day > clock.today() and calendar.before(day + ONE_DAY) > clock.today()
        else:
            is_early = day > clock.today()
            if not is_valuation_day(day, calendar):
                return _("The exchanges are shut on this day. Only 30 June and 31 December have a NAV all the same.")
            if self.value != self.value.quantize(FOUR_PLACES) and not self.has_raised_precision:
                return _("A NAV has four decimals. For more, enter it on the NAV desk as one of raised precision.")
        if is_early:
            return _("%(day)s has not come yet, so it has no NAV.") % {"day": day}
        return finality.why_final(self.figure)

    def as_row(self, by: User) -> Row:
        place = {"share_class": self.figure.share_class, "day": self.figure.day, "entered_by": by}
        if self.figure.is_income:
            return DailyIncome(per_10k=self.value, **place)
        marks = {"swing_factor": self.swing_factor, "has_raised_precision": self.has_raised_precision}
        return Nav(nav=self.value, stated_cumulative=self.cumulative, stated_dividend=self.dividend, **marks, **place)

    def record(self, by: User, **more: object) -> None:
        figure = self.figure
        action = gettext_noop("Income entered") if figure.is_income else gettext_noop("NAV entered")
        if figure.published_at:
            more["unpublished"] = True
        audit.record(by, action, figure.share_class.code, day=figure.day, before=figure.value, after=self.value, **more)


@transaction.atomic
def enter_figures(trade_date: date, typed: Mapping[str, str], by: User) -> int:
    """Store figures, given as typed and by `Figure.key`. Gives how many changed; those need verifying again."""
    _check_role(by)
    if trade_date > clock.today():
        raise Refused(_("%(day)s has not come yet, so it has no NAV.") % {"day": trade_date})
    entries, problems = [], []
    figures = list(locked_figures(trade_date, typed))
    finality = Finality(load_calendar())
    for figure, text in figures:
        try:
            entry = _Entry(figure, figure.read(text))
        except Unreadable as unreadable:
            problems.append(Problem(str(unreadable), field=figure.key))
            continue
        if entry.value != figure.value:
            entries.append(entry)
            if cause := entry.why_not(finality):
                problems.append(Problem(cause, field=figure.key))
    if problems:
        raise BadInput(problems)
    _store(entries, by)
    for entry in entries:
        entry.record(by)
    return len(entries)


@transaction.atomic
def enter_nav(
    share_class: ShareClass,
    day: date,
    nav: Decimal,
    by: User,
    *,
    swing_factor: Decimal | None = None,
    has_raised_precision: bool = False,
) -> Decimal:
    """Store one NAV of any valuation day. `nav` is before any swing; what is stored, and given back, is after it."""
    _check_role(by)
    lock_register()
    figure, finality = figure_of(share_class, day), Finality(load_calendar())
    if figure.is_income:
        raise Refused(_("A money-market class has an income per 10,000 shares, and no NAV."))
    swing_factor = swing_factor or None
    if (swing_factor or has_raised_precision) and not finality.calendar.is_working_day(day):
        raise Refused(_("Nobody deals on a closed day, so its NAV has no swing and no raised precision."))
    if swing_factor and abs(swing_factor) > LARGEST_SWING:
        raise Refused(_("A swing factor is at most %(limit)s either way.") % {"limit": f"{LARGEST_SWING:.0%}"})
    if has_raised_precision and int(nav.as_tuple().exponent) >= -4:
        raise Refused(_("A NAV of raised precision is written with five to eight decimals."))
    entry = _Entry(figure, nav, swing_factor=swing_factor, has_raised_precision=has_raised_precision)
    if cause := entry.why_not(finality):
        raise Refused(cause)
    swung = (nav * (1 + (swing_factor or 0))).quantize(nav if has_raised_precision else FOUR_PLACES, ROUND_HALF_UP)
    try:
        entry = entry._replace(value=figure.read(f"{swung:f}"))
    except Unreadable as unreadable:
        raise Refused(str(unreadable)) from None
    row = figure.row
    if isinstance(row, Nav) and (row.nav, row.swing_factor, row.has_raised_precision) == (swung, *entry[-2:]):
        raise Refused(_("No figure was changed."))
    _store([entry], by)
    entry.record(by, before_swing=nav, swing_factor=swing_factor, has_raised_precision=has_raised_precision)
    return swung


@transaction.atomic
def enter_history(
    rows: Iterable[HistoryRow | tuple[str, date, Decimal] | tuple[str, date, Decimal, Decimal | None]], by: User
) -> Entered:
    """Store unverified figures of any days and classes, or none and raise `BadInput` with a problem for each bad row.

    A figure equal to the one stored, or to an earlier row, is a repeat. A problem's `field` is the class and the day.
    """
    _check_role(by)
    lock_register()
    given = [HistoryRow(*row) for row in rows]
    if not given:
        return Entered(0, 0)
    classes = ShareClass.objects.select_related("fund").in_bulk({row.share_class for row in given})
    days = min(row.day for row in given), max(row.day for row in given)
    stored = {
        (row.share_class_id, row.day): row
        for model in MODELS
        for row in model.objects.filter(share_class__in=classes, day__range=days)
    }
    finality = Finality(load_calendar())
    entries, problems = [], []
    earlier: dict[tuple[str, date], Decimal] = {}
    for row in given:
        place, cause = (row.share_class, row.day), None
        if row.share_class not in classes:
            cause = _("The register has no such class.")
        elif place not in earlier:
            earlier[place] = row.value
            entry = _entry_of(row, Figure(classes[row.share_class], row.day, stored.get(place)))
            if not _is_repeat(entry):
                entries.append(entry)
                cause = _why_unreadable(entry) or entry.why_not(finality)
        elif earlier[place] != row.value:
            cause = _("An earlier row gives %(value)s for the same class and day.") % {"value": earlier[place]}
        if cause:
            problems.append(Problem(cause, line=row.line, field=f"{row.share_class} {row.day}"))
    if problems:
        raise BadInput(problems)
    _store(entries, by)
    _record_history(entries, by)
    return Entered(len(entries), len(given) - len(entries))


def _entry_of(row: HistoryRow, figure: Figure) -> _Entry:
    """A row that repeats a NAV keeps what was stated with it before, where it states nothing itself."""
    cumulative, dividend = figure.stated if row.value == figure.value else (None, None)
    return _Entry(
        figure,
        row.value,
        cumulative if row.cumulative is None else row.cumulative,
        dividend if row.dividend is None else row.dividend or None,
    )


def _is_repeat(entry: _Entry) -> bool:
    """While a plain NAV waits for the custodian, what is stated with it can be corrected too."""
    row = entry.figure.row
    if entry.value != entry.figure.value:
        return False
    if not isinstance(row, Nav) or row.verified_at or row.swing_factor or row.has_raised_precision:
        return True
    return (entry.cumulative, entry.dividend) == entry.figure.stated or entry.figure.is_disputed


def _why_unreadable(entry: _Entry) -> str | None:
    try:
        entry.figure.read(f"{entry.value:f}")
        if entry.cumulative is not None:
            NAV.parse(f"{entry.cumulative:f}")
        if entry.dividend is not None:
            DIVIDEND.parse(f"{entry.dividend:f}")
    except Unreadable as unreadable:
        return str(unreadable)
    return None


def _record_history(entries: Sequence[_Entry], by: User) -> None:
    days = defaultdict(list)
    for entry in entries:
        days[entry.figure.share_class.code].append(entry.figure.day)
        if entry.figure.row:
            entry.record(by)
    for code, each in days.items():
        audit.record(by, gettext_noop("Figures imported"), code, first=min(each), last=max(each), count=len(each))


def _check_role(by: User) -> None:
    if not by.has_role(*ENTERERS):
        raise Refused(_("Only an operator or a publisher enters NAVs."))


def _store(entries: Sequence[_Entry], by: User) -> None:
    rows = [entry.as_row(by) for entry in entries]
    Nav.objects.bulk_create(
        (row for row in rows if isinstance(row, Nav)),
        batch_size=5000,
        update_conflicts=True,
        unique_fields=["share_class", "day"],
        update_fields=[
            "nav",
            "stated_cumulative",
            "stated_dividend",
            "swing_factor",
            "has_raised_precision",
            *STARTS_AFRESH,
        ],
    )
    DailyIncome.objects.bulk_create(
        (row for row in rows if isinstance(row, DailyIncome)),
        batch_size=5000,
        update_conflicts=True,
        unique_fields=["share_class", "day"],
        update_fields=["per_10k", "amount", "days", "stated_yield", *STARTS_AFRESH],
    )
    if rows:
        nudge()
