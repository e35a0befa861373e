"""Move the demo to its next working day."""

from datetime import date, datetime, time

from django.conf import settings
from django.db import transaction
from django.utils.translation import gettext as _

from core import clock
from core.models import DemoClock
from core.problems import Refused
from funds.calendar import Calendar
from funds.operations import load_calendar
from mingce.demo.figures import supply_figures
from mingce.demo.scenes import play
from registry.clearing import current_run, needs_of, nudge
from registry.models import Decision

MORNING = time(10)


@transaction.atomic
def advance(from_day: date | None) -> date:
    # Clicks take turns on the clock's row, so they never wait for a run.
    if not settings.DEMO or not DemoClock.objects.select_for_update().first():
        raise Refused(_("Only the demo can be moved to the next working day."))
    today = clock.today()
    if from_day not in (None, today):
        return today
    calendar = load_calendar()
    next_day = calendar.after(today)
    if not calendar.covers(next_day):
        raise Refused(_("The demo can't go past %(day)s, where the known trading calendar ends.") % {"day": today})
    _refuse_while_undecided()
    supply_figures(today, calendar)
    open_day(next_day, calendar)
    nudge()
    return next_day


def open_day(day: date, calendar: Calendar) -> None:
    """Stand the clock in a day's morning, with the applications made so far."""
    now = datetime.combine(day, MORNING, clock.BEIJING)
    clock.set_demo_time(now)
    play(now, calendar)


def _refuse_while_undecided() -> None:
    run = current_run()
    for need in needs_of(run) if run else []:
        if need.kind == "decision" and not Decision.objects.filter(fund=need.subject, trade_date=need.day).exists():
            message = _(
                "Fund %(fund)s had a large redemption on %(day)s. "
                "Sign in as the operator and enter the decision in the console, then move on."
            )
            raise Refused(message % {"fund": need.subject, "day": need.day})
