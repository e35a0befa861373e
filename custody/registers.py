"""Which registers of holders a custodian is owed, by when, and which it has received."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core import audit, clock
from core.models import User
from core.problems import BadInput, Problem, Refused
from core.roles import Role
from custody.models import RegisterDelivery
from funds.calendar import ONE_DAY, Calendar
from funds.deadlines import months_after
from funds.models import DividendPlan, Fund
from funds.operations import load_calendar, terms_on
from funds.terms import FundTerms
from registry.dealings import last_released_day
from registry.models import Meeting
from registry.registrar import the_registrar

Occasion = RegisterDelivery.Occasion
# The register knows of the others by itself.
ASKED_FOR = (Occasion.REQUEST, Occasion.MEETING, Occasion.TERMINATION)
Key = tuple[str, date, str]


@dataclass(frozen=True)
class OwedRegister:
    fund: Fund
    day: date
    occasion: Occasion
    due_on: date
    # Whether every run that bears on it is released.
    is_ready: bool
    is_overdue: bool
    receipt: RegisterDelivery | None


def funds_in_custody(user: User) -> QuerySet[Fund]:
    return Fund.objects.filter(custodian=user.custodian) if user.has_role(Role.CUSTODIAN) else Fund.objects.none()


def first_unreleased_day(calendar: Calendar) -> date:
    """The register is final for every day before this one. A transfer can still be dated on it."""
    return calendar.on_or_after(max(last_released_day() + ONE_DAY, the_registrar().first_day))


def registers_of(funds: QuerySet[Fund], today: date, calendar: Calendar | None = None) -> list[OwedRegister]:
    """Those that are still to be received, oldest first, and then the others, newest first."""
    by_code = funds.filter(launch=Fund.Launch.GOES_AHEAD).in_bulk()
    if not by_code:
        return []
    calendar, terms = calendar or load_calendar(), terms_on(today)
    final_before = first_unreleased_day(calendar)
    rows = RegisterDelivery.objects.filter(fund__in=by_code).select_related("received_by")
    stored = {(row.fund_id, row.day, row.occasion): row for row in rows}
    opened_on = _opened_on(calendar)
    unasked = {code: terms[code] for code in by_code if not terms[code].register_on_request}
    arisen = {key for key in _occasions(unasked, today) if opened_on <= key[1] <= today}
    arisen = {key for key in arisen if not by_code[key[0]].has_stopped_by(key[1])}
    for code, fund in by_code.items():
        # The last day's orders are registered on the next.
        if fund.last_dealing_on and (day := calendar.after(fund.last_dealing_on)) <= today:
            arisen.add((code, day, Occasion.TERMINATION))
    found = []
    for code, day, occasion in sorted(arisen | stored.keys(), key=lambda key: (key[1], key)):
        row = stored.get((code, day, occasion))
        counted_from = max(day, row.asked_on) if row and row.asked_on else day
        due_on = calendar.after(counted_from, terms[code].register_due_days)
        receipt = row if row and row.received_at else None
        is_overdue = not receipt and due_on < today
        is_ready = day < final_before and day <= today
        found.append(OwedRegister(by_code[code], day, Occasion(occasion), due_on, is_ready, is_overdue, receipt))
    return [each for each in found if not each.receipt] + [each for each in reversed(found) if each.receipt]


@transaction.atomic
def ask_for(fund: Fund, day: date, occasion: str, by: User | None, today: date) -> None:
    if fund.launch != Fund.Launch.GOES_AHEAD:
        raise BadInput([Problem(_("This fund’s contract has not taken effect."), field="fund")])
    first = max(_opened_on(load_calendar()), terms_on(today)[fund.code].effective)
    if day < first:
        raise BadInput([Problem(_("This fund’s register starts on %(day)s.") % {"day": first}, field="day")])
    # A request can't be withdrawn, so a mistyped year would stay on the desk.
    if day > (last := months_after(today, 12)):
        raise BadInput([Problem(_("Choose a day up to %(day)s.") % {"day": last}, field="day")])
    rows = RegisterDelivery.objects
    if not rows.get_or_create(fund=fund, day=day, occasion=occasion, defaults={"asked_on": today})[1]:
        raise Refused(_("This register has been asked for already."))
    audit.record(by, gettext_noop("Asked for a register of holders"), f"{fund.code} {day}", occasion=occasion)


def check_receivable(register: OwedRegister, by: User) -> None:
    if not funds_in_custody(by).filter(pk=register.fund.pk).exists():
        raise Refused(_("Only the fund’s custodian receives its register of holders."))
    if not register.is_ready:
        raise Refused(_("The register of %(day)s is not final yet.") % {"day": register.day})


@transaction.atomic
def receive(register: OwedRegister, by: User) -> None:
    """Record that the fund's custodian has taken it. The first receipt stands, and each is in the audit trail."""
    check_receivable(register, by)
    row = RegisterDelivery.objects.get_or_create(fund=register.fund, day=register.day, occasion=register.occasion)[0]
    RegisterDelivery.objects.filter(pk=row.pk, received_at=None).update(received_at=clock.now(), received_by=by)
    subject = f"{register.fund.code} {register.day}"
    audit.record(by, gettext_noop("Received a register of holders"), subject, occasion=register.occasion)


def _opened_on(calendar: Calendar) -> date:
    """Earlier registers were the last registrar's to give."""
    return calendar.before(the_registrar().first_day)


def _occasions(funds: Mapping[str, FundTerms], today: date) -> Iterator[Key]:
    for code, terms in funds.items():
        yield code, terms.effective, Occasion.EFFECTIVE
        for year in range(terms.effective.year, today.year + 1):
            ends = (date(year, 6, 30), date(year, 12, 31))
            yield from ((code, day, Occasion.HALF_YEAR) for day in ends if day >= terms.effective)
    meetings = Meeting.objects.filter(fund__in=list(funds), called_off_on=None)
    yield from ((code, day, Occasion.MEETING) for code, day in meetings.values_list("fund", "record_on"))
    plans = DividendPlan.objects.filter(share_class__fund__in=list(funds))
    yield from ((code, day, Occasion.DIVIDEND) for code, day in plans.values_list("share_class__fund", "record_on"))
