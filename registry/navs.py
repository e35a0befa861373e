"""A trade date's NAVs and money-market incomes: the manager's side enters them, and the custodian verifies them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any
from unicodedata import normalize

from django.db import transaction
from django.db.models import OuterRef, Subquery
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core import audit, clock
from core.models import User
from core.problems import BadInput, Problem, Refused
from core.roles import Role
from core.tables import Amount, Unreadable
from funds.calendar import Calendar, days_from
from funds.models import DailyIncome, Fund, Nav, ShareClass
from funds.operations import load_calendar, terms_on
from registry.clearing import nudge
from registry.locks import lock_register
from registry.registrar import first_uncleared_day

ENTERERS = (Role.OPERATOR, Role.PUBLISHER)
NAV = Amount(places=8, digits=6)
PER_10K = Amount(places=4, digits=4, sign="any")


@dataclass(frozen=True)
class Figure:
    """A NAV or a day's income per 10,000 shares. `row` is None until it is entered."""

    share_class: ShareClass
    day: date
    row: Nav | DailyIncome | None
    previous: Decimal | None

    @property
    def key(self) -> str:
        return f"{self.share_class.code}-{self.day:%Y%m%d}"

    @property
    def is_income(self) -> bool:
        return self.share_class.fund.kind == Fund.Kind.MONEY_MARKET

    @property
    def value(self) -> Decimal | None:
        if self.row is None:
            return None
        return self.row.nav if isinstance(self.row, Nav) else self.row.per_10k

    @property
    def verified_at(self) -> datetime | None:
        return self.row.verified_at if self.row else None

    @property
    def change(self) -> Decimal | None:
        return None if self.value is None or self.previous is None else self.value - self.previous

    @property
    def growth(self) -> Decimal | None:
        return self.change / self.previous if self.change is not None and self.previous else None

    def is_in_custody_of(self, user: User) -> bool:
        return user.has_role(Role.CUSTODIAN) and user.custodian == self.share_class.fund.custodian

    def was_entered_by(self, user: User) -> bool:
        return self.row is not None and self.row.entered_by_id == user.pk


def figures_of(trade_date: date, calendar: Calendar) -> list[Figure]:
    """For each class in effect, its NAV, or its income for each calendar day that the day's run covers."""
    if not calendar.is_working_day(trade_date):
        return []
    stop = calendar.after(trade_date)
    in_effect = [code for code, terms in terms_on(trade_date).items() if terms.effective <= trade_date]
    earlier = {"share_class": OuterRef("pk"), "day__lt": trade_date, "verified_at__isnull": False}
    classes = (
        ShareClass.objects.filter(fund__in=in_effect, fund__launch=Fund.Launch.GOES_AHEAD)
        .select_related("fund")
        .annotate(
            last_nav=Subquery(Nav.objects.filter(**earlier).order_by("-day").values("nav")[:1]),
            last_income=Subquery(DailyIncome.objects.filter(**earlier).order_by("-day").values("per_10k")[:1]),
        )
        .order_by("fund_id", "code")
    )
    navs = {row.share_class_id: row for row in Nav.objects.filter(day=trade_date).select_related("entered_by")}
    covered = DailyIncome.objects.filter(day__gte=trade_date, day__lt=stop).select_related("entered_by")
    incomes = {(row.share_class_id, row.day): row for row in covered}
    figures = []
    for each in classes:
        if each.fund.kind != Fund.Kind.MONEY_MARKET:
            figures.append(Figure(each, trade_date, navs.get(each.code), each.last_nav))
            continue
        previous = each.last_income
        for day in days_from(trade_date, stop):
            figures.append(Figure(each, day, incomes.get((each.code, day)), previous))
            previous = figures[-1].value
    return figures


@transaction.atomic
def enter_figures(trade_date: date, typed: Mapping[str, str], by: User) -> int:
    """Store figures, given as typed and by `Figure.key`. Gives how many changed; those need verifying again."""
    if not by.has_role(*ENTERERS):
        raise Refused(_("Only an operator or a publisher enters NAVs."))
    if trade_date > clock.today():
        raise Refused(_("%(day)s has not come yet, so it has no NAV.") % {"day": trade_date})
    changed, problems = [], []
    figures = list(_locked(trade_date, typed))
    is_cleared = trade_date < first_uncleared_day()
    for figure, text in figures:
        try:
            value = (PER_10K if figure.is_income else NAV).parse(normalize("NFKC", text).strip())
        except Unreadable as cause:
            problems.append(Problem(str(cause), field=figure.key))
            continue
        if value == figure.value:
            continue
        # One that the run did without can still be supplied, so that it is published.
        if is_cleared and figure.verified_at:
            cause_of_refusal = _("This day is posted, so the figure stands. To correct it, reverse the run first.")
            problems.append(Problem(cause_of_refusal, field=figure.key))
        changed.append((figure, value))
    if problems:
        raise BadInput(problems)
    for figure, value in changed:
        _store(figure, value, by)
    if changed:
        nudge()
    return len(changed)


def _store(figure: Figure, value: Decimal, by: User) -> None:
    place: dict[str, Any] = {"share_class": figure.share_class, "day": figure.day}
    unverified = {"entered_by": by, "verified_at": None, "published_at": None}
    if figure.is_income:
        DailyIncome.objects.update_or_create({"per_10k": value, "amount": None, **unverified}, **place)
    else:
        Nav.objects.update_or_create({"nav": value, **unverified}, **place)
    action = gettext_noop("Income entered") if figure.is_income else gettext_noop("NAV entered")
    audit.record(by, action, figure.share_class.code, day=figure.day, before=figure.value, after=value)


@transaction.atomic
def verify_figures(trade_date: date, seen: Mapping[str, str], by: User) -> int:
    """Verify all or none. `seen` has, by `Figure.key`, the `str` of the value that the custodian was shown."""
    verified = 0
    for figure, shown in _locked(trade_date, seen):
        names = {"code": figure.share_class.code, "day": figure.day}
        if not figure.is_in_custody_of(by):
            raise Refused(_("Class %(code)s is not in your bank's custody.") % names)
        if figure.row is None or str(figure.value) != shown:
            raise Refused(_("The figure of %(code)s for %(day)s has changed since you saw it. Check it again.") % names)
        if figure.was_entered_by(by):
            raise Refused(_("You entered the figure of %(code)s for %(day)s, so a colleague must verify it.") % names)
        if figure.verified_at is None:
            figure.row.verified_at = clock.wall_time()
            figure.row.save(update_fields=["verified_at"])
            action = gettext_noop("Income verified") if figure.is_income else gettext_noop("NAV verified")
            audit.record(by, action, figure.share_class.code, day=figure.day, value=figure.value)
            verified += 1
    if verified:
        nudge()
    return verified


def _locked(trade_date: date, texts: Mapping[str, str]) -> Iterator[tuple[Figure, str]]:
    lock_register()
    figures = {figure.key: figure for figure in figures_of(trade_date, load_calendar())}
    for key, text in texts.items():
        if key not in figures:
            raise Refused(_("%(day)s has no such figure. Open the page again.") % {"day": trade_date})
        yield figures[key], text
