"""Opening the register, and where it stands."""

from datetime import date

from django.db import transaction
from django.utils.translation import gettext as _

from core.problems import Refused
from funds.calendar import ONE_DAY, Calendar
from funds.operations import seed_calendar
from registry.models import DIRECT_CHANNEL, Distributor, Registrar, Run


@transaction.atomic
def open_register(name: str, first_day: date) -> Registrar:
    """Make an empty register ready for business from a trade date."""
    if Registrar.objects.exists():
        raise Refused(_("This register is already open."))
    seed_calendar()
    Distributor.objects.get_or_create(code=DIRECT_CHANNEL, defaults={"name": "直销"})
    return Registrar.objects.create(id=1, name=name, first_day=first_day)


def the_registrar() -> Registrar:
    registrar = Registrar.objects.first()
    if registrar is None:
        raise Refused(_("The register has not been set up yet."))
    return registrar


def last_posted_run() -> Run | None:
    posted = Run.objects.filter(state=Run.State.POSTED).defer("summary", "income_splits")
    return posted.order_by("-trade_date").first()


def first_uncleared_day() -> date:
    """The first calendar day that no posted run has passed."""
    last = last_posted_run()
    return last.trade_date + ONE_DAY if last else the_registrar().first_day


def next_trade_date(calendar: Calendar) -> date:
    """Days are cleared in order, so this is the only one that a run can be made for."""
    return calendar.on_or_after(first_uncleared_day())
