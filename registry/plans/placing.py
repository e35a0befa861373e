"""Place the instalments that are due. A plan moves on in the transaction that places them, so each goes once."""

from datetime import date, datetime, time

from celery import shared_task
from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext_noop

from core import audit, clock
from funds.calendar import ONE_DAY, Calendar, days_from
from funds.models import Fund, ShareClass
from funds.operations import load_calendar
from registry.choices import Business, PlanState
from registry.intake import take_in
from registry.locks import lock_trade_dates
from registry.models import DIRECT_CHANNEL, Application, Instalment, Plan, Registrar
from registry.payments import expect_payments
from registry.plans.schedule import due_after
from registry.registrar import first_open_day, the_registrar
from registry.submissions import Submission

PLANS_AT_A_TIME = 2000


@shared_task(name="registry.keep_plans")  # type: ignore[untyped-decorator]
def keep_plans() -> None:
    if Registrar.objects.exists():
        place_instalments(clock.now())


def place_instalments(now: datetime, plans: QuerySet[Plan] | None = None) -> int:
    """For all plans, or only these. Gives how many were placed."""
    calendar, placed = load_calendar(), 0
    today = now.astimezone(clock.BEIJING).date()
    last_working_day = calendar.before(today + ONE_DAY)
    due = (Plan.objects.all() if plans is None else plans).filter(next_due_on__lte=last_working_day)
    while (count := _place_some(due, last_working_day, now, calendar)) is not None:
        placed += count
    if plans is None:
        _end_plans_of_stopped_funds(today)
    return placed


@transaction.atomic
def _end_plans_of_stopped_funds(today: date) -> None:
    """Paused ones too. One that is locked is left to the next turn."""
    stopped = Fund.objects.filter(last_dealing_on__lt=today).values_list("code", flat=True)
    for code in stopped:
        live = Plan.objects.filter(share_class__fund=code).exclude(state=PlanState.ENDED)
        free = live.select_for_update(skip_locked=True, no_key=True, of=["self"]).values("pk")
        if count := Plan.objects.filter(pk__in=free).update(state=PlanState.ENDED, next_due_on=None, state_since=today):
            audit.record(None, gettext_noop("Ended the regular plans of a fund in liquidation"), code, plans=count)


@transaction.atomic
def _place_some(due: QuerySet[Plan], through: date, now: datetime, calendar: Calendar) -> int | None:
    """None if no plan can be moved on."""
    # A plan that is locked is being placed, paused or ended by someone else.
    plans = list(due.select_for_update(skip_locked=True, no_key=True).order_by("next_due_on")[:PLANS_AT_A_TIME])
    if not plans:
        return None
    lock_trade_dates(days_from(first_open_day(), calendar.trade_date(now) + ONE_DAY), shared=True)
    open_from, closes_at = first_open_day(), the_registrar().closes_intake_at
    if calendar.trade_date(now) < open_from:
        return None

    def moment_for(due_on: date) -> datetime:
        """The order stood from the start of its day. But once that day can't be paid for, it is made now."""
        day = calendar.on_or_after(due_on)
        is_closing = closes_at is not None and now >= datetime.combine(calendar.after(day), closes_at, clock.BEIJING)
        if day < open_from or is_closing or day == calendar.trade_date(now):
            return now
        return datetime.combine(day, time.min, clock.BEIJING)

    last_days = dict(
        ShareClass.objects.exclude(fund__last_dealing_on=None).values_list("code", "fund__last_dealing_on")
    )
    submissions, instalments = [], {}
    for plan in plans:
        while (due_on := plan.next_due_on) and due_on <= through:
            plan.next_due_on = due_after(plan.cycle, plan.first_due_on, due_on)
            if calendar.trade_date(moment_for(due_on)) > (last_days.get(plan.share_class_id) or date.max):
                continue
            serial = f"{plan.serial}-{due_on:%Y%m%d}"
            head = (DIRECT_CHANNEL, serial, moment_for(due_on), plan.account_id)
            submissions.append(Submission(*head, Business.PURCHASE.value, plan.share_class_id, plan.amount))
            instalments[serial] = Instalment(plan=plan, due_on=due_on)
    take_in(submissions)
    applications = list(Application.objects.filter(distributor=DIRECT_CHANNEL, serial__in=instalments))
    for each in applications:
        instalments[each.serial].application = each
    Instalment.objects.bulk_create(instalments.values())
    expect_payments(applications, instalments=True)
    for next_due_on in {plan.next_due_on for plan in plans}:
        moved = [plan.pk for plan in plans if plan.next_due_on == next_due_on]
        Plan.objects.filter(pk__in=moved).update(next_due_on=next_due_on)
    return len(applications)
