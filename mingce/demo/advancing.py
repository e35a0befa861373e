"""Move the demo to its next working day."""

from datetime import date, datetime, time

from django.conf import settings
from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core import audit, clock
from core.models import DemoClock
from core.problems import Refused
from funds.calendar import Calendar
from funds.models import DailyIncome, Nav
from funds.operations import load_calendar
from mingce.demo.fees import supply_net_assets
from mingce.demo.figures import supply_figures
from mingce.demo.scenes import play
from mingce.demo.waiting import hold_up
from registry.clearing import nudge, release_run
from registry.registrar import last_posted_run
from web.console.day.standing import Standing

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
    if (held := hold_up(Standing(calendar))) and held.stops_the_clock:
        raise Refused(str(held))
    _stand_in_for_staff(next_day)
    supply_figures(today, calendar)
    supply_net_assets([today])
    open_day(next_day, calendar)
    nudge()
    return next_day


def open_day(day: date, calendar: Calendar) -> None:
    """Stand the clock in a day's morning, with the applications made so far."""
    now = datetime.combine(day, MORNING, clock.BEIJING)
    clock.set_demo_time(now)
    play(now, calendar)


def _stand_in_for_staff(next_day: date) -> None:
    """Verify and publish the figures that the visitor entered, and release what the visitor posted."""
    for model in (Nav, DailyIncome):
        waiting = model.objects.filter(published_at=None, day__lt=next_day)
        waiting.filter(verified_at=None).update(verified_at=clock.wall_time(), custodian_figure=None)
        waiting.update(published_at=clock.wall_time())
    if (run := last_posted_run()) and not run.released_at:
        release_run(run.pk)
        audit.record(None, gettext_noop("Run released"), str(run.trade_date), run=run.pk)
