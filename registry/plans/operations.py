"""Set up, pause, resume and end a plan. Doing any of them twice changes nothing."""

from datetime import date, datetime, time
from decimal import Decimal

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core import audit, clock
from core.models import User
from core.problems import BadInput, Problem, Refused
from registry.choices import Business, Cycle, PlanState, Reason
from registry.codes import MAX_CODE_LENGTH, code_fault
from registry.models import Account, Plan
from registry.plans.placing import place_instalments
from registry.plans.schedule import LAST_DAY, due_after, first_due
from registry.quotes import Quote, quote
from registry.submissions import figure_fault

# An instalment's id is its plan's, and the day on which it is due.
MAX_SERIAL_LENGTH = MAX_CODE_LENGTH - len("-20250618")


def quote_plan(account: str, share_class: str, amount: Decimal, due_on: date) -> Quote:
    """What would come of the instalment that is due on a day."""
    at = datetime.combine(due_on, time.min, clock.BEIJING)
    return quote(account, Business.PURCHASE, share_class, amount, at=at, is_instalment=True, released_only=True)


@transaction.atomic
def set_up_plan(
    by: User | None, serial: str, account: str, share_class: str, amount: Decimal, cycle: str, day: int, now: datetime
) -> Plan:
    """`day` is 1 to 5 for Monday to Friday, or a day of the month. Refused if its first instalment would fail."""
    _check_form(serial, amount, cycle, day)
    # Two clicks at once take turns, as do this and the closing of the account.
    Account.objects.select_for_update(no_key=True).filter(number=account).first()
    if earlier := Plan.objects.filter(serial=serial).first():
        was = (earlier.account_id, earlier.share_class_id, earlier.amount, earlier.cycle, earlier.day)
        if was != (account, share_class, amount, cycle, day):
            raise Refused(_("This form has set up a different plan already. Send it again to add this one."))
        return earlier
    due_on = first_due(cycle, day, now.date())
    if reason := quote_plan(account, share_class, amount, due_on).reason:
        raise Refused(_("The first instalment would be rejected: %(reason)s.") % {"reason": Reason(reason).label})
    plan = Plan.objects.create(
        serial=serial,
        account_id=account,
        share_class_id=share_class,
        amount=amount,
        cycle=cycle,
        first_due_on=due_on,
        next_due_on=due_on,
        set_up_at=now,
        state_since=now.date(),
    )
    details = {"share_class": share_class, "amount": amount, "cycle": cycle, "day": day}
    audit.record(by, gettext_noop("Set up a regular plan"), account, plan=plan.pk, **details)
    return plan


def _check_form(serial: str, amount: Decimal, cycle: str, day: int) -> None:
    faults = {"serial": code_fault(serial), "amount": figure_fault(amount)}
    if len(serial) > MAX_SERIAL_LENGTH:
        faults["serial"] = _("a plan’s id has at most %(most)s characters") % {"most": MAX_SERIAL_LENGTH}
    if cycle not in Cycle.values:
        faults["cycle"] = _("it must be one of: %(choices)s") % {"choices": ", ".join(Cycle.values)}
    elif not 1 <= day <= LAST_DAY[cycle]:
        faults["day"] = _("the day must be from 1 to %(last)s") % {"last": LAST_DAY[cycle]}
    if problems := [Problem(cause, field=field) for field, cause in faults.items() if cause]:
        raise BadInput(problems)


def pause_plan(by: User | None, plan_id: int, now: datetime) -> Plan:
    return _move(by, gettext_noop("Paused a regular plan"), plan_id, PlanState.PAUSED, now)


def resume_plan(by: User | None, plan_id: int, now: datetime) -> Plan:
    """It goes on from its first day after today. Nothing is made up for the pause."""
    return _move(by, gettext_noop("Resumed a regular plan"), plan_id, PlanState.ACTIVE, now)


def end_plan(by: User | None, plan_id: int, now: datetime) -> Plan:
    return _move(by, gettext_noop("Ended a regular plan"), plan_id, PlanState.ENDED, now)


@transaction.atomic
def end_plans_of(by: User | None, account: str, today: date) -> None:
    """For an account that is closing. No plan can be set up for it until the transaction ends."""
    Account.objects.select_for_update(no_key=True).get(number=account)
    for plan in Plan.objects.select_for_update(no_key=True).filter(account=account).exclude(state=PlanState.ENDED):
        _save(by, gettext_noop("Ended a regular plan"), plan, PlanState.ENDED, today)


@transaction.atomic
def _move(by: User | None, action: str, plan_id: int, state: str, now: datetime) -> Plan:
    plan = Plan.objects.select_for_update(no_key=True).get(pk=plan_id)
    if plan.state == state:
        return plan
    if plan.state == PlanState.ENDED:
        raise Refused(_("This plan has ended. Set up a new one."))
    # What fell due while it ran is bought, whether or not beat has come to it yet.
    place_instalments(now, Plan.objects.filter(pk=plan_id))
    _save(by, action, plan, state, now.date())
    return plan


def _save(by: User | None, action: str, plan: Plan, state: str, today: date) -> None:
    plan.state, plan.state_since = state, today
    plan.next_due_on = due_after(plan.cycle, plan.first_due_on, today) if state == PlanState.ACTIVE else None
    plan.save(update_fields=["state", "state_since", "next_due_on"])
    audit.record(by, action, plan.account_id, plan=plan.pk)
