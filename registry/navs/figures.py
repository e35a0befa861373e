"""Looking figures up, and which of them can no longer be changed."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple
from unicodedata import normalize

from django.db.models import OuterRef, Subquery
from django.db.models.functions import Coalesce
from django.utils.translation import gettext as _

from core import clock
from core.models import User
from core.problems import Refused
from core.roles import Role
from core.tables import Amount
from funds.calendar import Calendar, days_from
from funds.files.cells import DIVIDEND
from funds.models import DailyIncome, Fund, Nav, ShareClass
from funds.operations import load_calendar, terms_on
from funds.terms import FundTerms
from registry.locks import lock_register
from registry.models import Run
from registry.registrar import days_covered, first_uncleared_day, the_registrar

Row = Nav | DailyIncome
MODELS: tuple[type[Row], ...] = (Nav, DailyIncome)
NAV = Amount(places=8, digits=6)
PER_10K = Amount(places=4, digits=4, sign="any")
HALF_YEAR_ENDS = ((6, 30), (12, 31))


def model_of(share_class: ShareClass) -> type[Row]:
    return DailyIncome if share_class.fund.kind == Fund.Kind.MONEY_MARKET else Nav


def is_custodian_of(user: User, share_class: ShareClass) -> bool:
    return user.has_role(Role.CUSTODIAN) and user.custodian == share_class.fund.custodian


def is_valuation_day(day: date, calendar: Calendar) -> bool:
    return calendar.is_working_day(day) or (day.month, day.day) in HALF_YEAR_ENDS


def read_typed(kind: Amount, text: str) -> Decimal:
    return kind.parse(normalize("NFKC", text).strip())


class Stated(NamedTuple):
    label: str
    kind: Amount
    value: Decimal


@dataclass(frozen=True)
class Figure:
    """A NAV or a day's income per 10,000 shares. `row` is None until it is entered."""

    share_class: ShareClass
    day: date
    row: Row | None
    previous: Decimal | None = None

    @cached_property
    def key(self) -> str:
        return f"{self.share_class.code}-{self.day.isoformat().replace('-', '')}"

    @property
    def is_income(self) -> bool:
        return model_of(self.share_class) is DailyIncome

    @property
    def names(self) -> dict[str, object]:
        """For a message about it."""
        return {"code": self.share_class.code, "day": self.day}

    @property
    def value(self) -> Decimal | None:
        if self.row is None:
            return None
        return self.row.nav if isinstance(self.row, Nav) else self.row.per_10k

    @property
    def verified_at(self) -> datetime | None:
        return self.row.verified_at if self.row else None

    @property
    def published_at(self) -> datetime | None:
        return self.row.published_at if self.row else None

    @property
    def stated(self) -> tuple[Decimal | None, Decimal | None]:
        """The cumulative NAV and the dividend per share that a file gave with a NAV."""
        return (self.row.stated_cumulative, self.row.stated_dividend) if isinstance(self.row, Nav) else (None, None)

    @property
    def swing_factor(self) -> Decimal | None:
        return self.row.swing_factor if isinstance(self.row, Nav) else None

    @property
    def shown(self) -> str:
        """All that becomes public with it. A page carries this, so that nothing changed since is verified unseen."""
        return "|".join(
            "" if each is None else str(each) for each in (self.value, *self.stated, self.swing_factor)
        ).rstrip("|")

    @property
    def has_come(self) -> bool:
        """The income of closed days is entered and verified ahead, but is not published before its day."""
        return self.day <= clock.today()

    @property
    def is_disputed(self) -> bool:
        return self.row is not None and self.row.custodian_figure is not None and not self.verified_at

    @property
    def change(self) -> Decimal | None:
        return None if self.value is None or self.previous is None else self.value - self.previous

    @property
    def growth(self) -> Decimal | None:
        return self.change / self.previous if self.change is not None and self.previous else None

    def read(self, text: str) -> Decimal:
        """A figure of this kind as typed, or `Unreadable`."""
        return read_typed(PER_10K if self.is_income else NAV, text)

    def stated_by_field(self) -> dict[str, Stated]:
        """What a file stated with it, by the name of the field in which the custodian keys its own."""
        cumulative, dividend = self.stated
        kinds = [
            ("cumulative", _("Cumulative NAV"), NAV, cumulative),
            ("dividend", _("Dividend per share"), DIVIDEND, dividend),
        ]
        return {
            f"{self.key}-{name}": Stated(label, kind, value) for name, label, kind, value in kinds if value is not None
        }

    def is_in_custody_of(self, user: User) -> bool:
        return is_custodian_of(user, self.share_class)

    def was_entered_by(self, user: User) -> bool:
        return self.row is not None and self.row.entered_by_id == user.pk


def figures_of(trade_date: date, calendar: Calendar, funds: Mapping[str, FundTerms] | None = None) -> list[Figure]:
    """For each class in effect, its NAV, or its income for each calendar day that the day's run covers."""
    if not calendar.is_working_day(trade_date):
        return []
    first, stop = days_covered(trade_date, calendar)
    in_effect = [code for code, terms in (funds or terms_on(trade_date)).items() if terms.effective <= trade_date]
    classes = (
        ShareClass.objects.filter(fund__in=in_effect, fund__launch=Fund.Launch.GOES_AHEAD)
        .exclude(fund__last_dealing_on__lt=trade_date)
        .select_related("fund")
        .annotate(
            last_nav=_latest(Nav, "nav", trade_date),
            last_income=_latest(DailyIncome, "per_10k", trade_date),
        )
        .order_by("fund_id", "code")
    )
    navs = {row.share_class_id: row for row in Nav.objects.filter(day=trade_date).select_related("entered_by")}
    covered = DailyIncome.objects.filter(day__gte=first, day__lt=stop).select_related("entered_by")
    incomes = {(row.share_class_id, row.day): row for row in covered}
    figures = []
    for each in classes:
        if each.fund.kind != Fund.Kind.MONEY_MARKET:
            figures.append(Figure(each, trade_date, navs.get(each.code), each.last_nav))
            continue
        previous = each.last_income
        for day in days_from(first, stop):
            figures.append(Figure(each, day, incomes.get((each.code, day)), previous))
            previous = figures[-1].value
    return figures


def _latest(model: type[Row], field: str, before: date) -> Subquery:
    earlier = model.objects.filter(share_class=OuterRef("pk"), day__lt=before, verified_at__isnull=False)
    return Subquery(earlier.order_by("-day").values(right=Coalesce("corrected", field))[:1])


def figure_of(share_class: ShareClass, day: date) -> Figure:
    return Figure(share_class, day, model_of(share_class).objects.filter(share_class=share_class, day=day).first())


def locked_figures(trade_date: date, texts: Mapping[str, str]) -> Iterator[tuple[Figure, str]]:
    """The day's figure for each `Figure.key`, with its text, under the register's lock."""
    lock_register()
    figures = {figure.key: figure for figure in figures_of(trade_date, load_calendar())}
    for key, text in texts.items():
        if key not in figures:
            raise Refused(_("%(day)s has no such figure. Open the page again.") % {"day": trade_date})
        yield figures[key], text


class Finality:
    """What the runs so far have made final."""

    def __init__(self, calendar: Calendar) -> None:
        self.calendar = calendar
        self.first_day = the_registrar().first_day
        self.stops: dict[date, date] = {}
        self.first_uncleared_day = first_uncleared_day()
        undone = Run.objects.filter(state=Run.State.REVERSED, trade_date__gte=self.first_uncleared_day)
        self.reversed_days = set(undone.values_list("trade_date", flat=True))

    def is_used(self, figure: Figure) -> bool:
        """One that the run did without can still be supplied, so that it is published."""
        trade_date = self._trade_date(figure)
        is_posted = self.first_day <= trade_date < self.first_uncleared_day and self.calendar.is_working_day(trade_date)
        return is_posted and figure.verified_at is not None

    def why_final(self, figure: Figure) -> str | None:
        if self.is_used(figure):
            return _(
                "This day is posted. To correct the figure, reverse the run first or, once it is released, record a "
                "NAV error."
            )
        if figure.published_at and self._trade_date(figure) not in self.reversed_days:
            return _("This figure is published, so it stands. To correct it, have it withdrawn on the NAV desk first.")
        return None

    def _trade_date(self, figure: Figure) -> date:
        """A closed day's income belongs to the run of the working day before it, unless that run stopped short."""
        if not figure.is_income or self.calendar.is_working_day(figure.day):
            return figure.day
        before = self.calendar.before(figure.day)
        if before not in self.stops:
            self.stops[before] = days_covered(before, self.calendar)[1]
        return before if figure.day < self.stops[before] else self.calendar.after(before)
