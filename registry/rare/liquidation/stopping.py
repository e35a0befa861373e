"""Setting a fund's last dealing day. Runs do the rest, by reading it."""

from collections.abc import Iterator
from datetime import date

from django.db import transaction
from django.utils.translation import gettext as _

from core.problems import BadInput, Problem, Refused
from funds.calendar import Calendar
from funds.deadlines import months_after
from funds.models import DividendPlan, Fund
from funds.operations import load_calendar, terms_on
from registry.locks import lock_register
from registry.models import Liquidation
from registry.registrar import next_trade_date


@transaction.atomic
def stop_dealing(code: str, ground: str, last_dealing_on: date, today: date) -> Liquidation:
    """Orders for later trade dates are rejected, those that are in already among them."""
    lock_register()
    fund = Fund.objects.filter(code=code, launch=Fund.Launch.GOES_AHEAD).first()
    if fund is None:
        raise BadInput([Problem(_("Choose a fund whose contract is in effect."), field="fund")])
    if fund.last_dealing_on:
        cause = _("This fund’s last dealing day is set already: %(day)s.") % {"day": fund.last_dealing_on}
        raise BadInput([Problem(cause, field="fund")])
    problems = [Problem(cause, field="last_dealing_on") for cause in _faults(fund, last_dealing_on, today)]
    if ground not in Liquidation.Ground.values:
        cause = _("it must be one of: %(choices)s") % {"choices": ", ".join(Liquidation.Ground.values)}
        problems.append(Problem(cause, field="ground"))
    if problems:
        raise BadInput(problems)
    fund.last_dealing_on = last_dealing_on
    fund.save(update_fields=["last_dealing_on"])
    return Liquidation.objects.create(fund=fund, ground=ground, decided_on=today)


def _faults(fund: Fund, day: date, today: date) -> Iterator[str]:
    calendar = load_calendar()
    first = max(calendar.before(next_trade_date(calendar)), terms_on(date.max)[fund.code].effective)
    last = months_after(today, 12)
    if not first <= day <= last or not calendar.is_working_day(day):
        yield _("Choose a working day from %(first)s to %(last)s.") % {"first": first, "last": last}
    for plan in DividendPlan.objects.filter(share_class__fund=fund, record_on__gt=day):
        cause = _("Class %(code)s has a dividend on %(day)s, which is later. Withdraw that first.")
        yield cause % {"code": plan.share_class_id, "day": plan.record_on}


def why_not_call_off(fund: Fund, calendar: Calendar, today: date) -> str | None:
    if fund.last_dealing_on is None:
        return _("This fund is not being wound up.")
    if fund.has_stopped_by(max(today, calendar.before(next_trade_date(calendar)))):
        return _("Dealing has stopped, so the liquidation can no longer be called off.")
    return None


@transaction.atomic
def call_off(code: str, today: date) -> None:
    """Until the last dealing day is over. It is also the way to change that day."""
    lock_register()
    fund = Fund.objects.get(code=code)
    if cause := why_not_call_off(fund, load_calendar(), today):
        raise Refused(cause)
    Liquidation.objects.filter(fund=fund).delete()
    fund.last_dealing_on = None
    fund.save(update_fields=["last_dealing_on"])
