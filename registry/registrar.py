"""Opening the register, and where it stands."""

from datetime import date, datetime

from django.db import transaction
from django.utils.translation import gettext as _

from core.problems import Refused
from funds.calendar import BEIJING_OFFSET, CLOSE, ONE_DAY, Calendar, days_from
from funds.operations import seed_calendar
from registry.locks import lock_register, lock_trade_dates
from registry.models import DIRECT_CHANNEL, Distributor, Registrar, Run


@transaction.atomic
def open_register(name: str, first_day: date) -> Registrar:
    """Make an empty register ready for business from a trade date."""
    if Registrar.objects.exists():
        raise Refused(_("This register is already open."))
    seed_calendar()
    Distributor.objects.get_or_create(code=DIRECT_CHANNEL, defaults={"name": "直销", "exchanges_files": False})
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


def days_covered(trade_date: date, calendar: Calendar) -> tuple[date, date]:
    """The first calendar day that a trade date's run covers, and its confirmation date, which it does not.

    They are T and T+1, unless a confirmation date was closed after its run was released. That run keeps it, and the
    next takes up from there, so that no day is covered twice or left out.
    """
    previous, following = calendar.before(trade_date), calendar.after(trade_date)
    if calendar.closures.isdisjoint(days_from(previous, following)):
        return trade_date, following
    posted = Run.objects.filter(state=Run.State.POSTED, trade_date__in=(previous, trade_date))
    confirmed = dict(posted.values_list("trade_date", "confirmed_on"))
    return min(confirmed.get(previous, trade_date), trade_date), confirmed.get(trade_date, following)


def first_open_day() -> date:
    """The first trade date that still takes applications."""
    closed_through = the_registrar().intake_closed_through
    return max(first_uncleared_day(), closed_through + ONE_DAY if closed_through else date.min)


def intake_is_closed(trade_date: date) -> bool:
    return trade_date < first_open_day()


@transaction.atomic
def close_intake(trade_date: date, now: datetime) -> None:
    """Take no more applications for a trade date, or any before it. It waits for batches that are on their way in."""
    if now < datetime.combine(trade_date, CLOSE, BEIJING_OFFSET):
        raise Refused(
            _("Investors can deal until 15:00 on %(day)s, so its intake can't close yet.") % {"day": trade_date}
        )
    lock_register()
    if days := list(days_from(first_open_day(), trade_date + ONE_DAY)):
        lock_trade_dates(days, shared=False)
        Registrar.objects.update(intake_closed_through=trade_date, intake_reopened_for=None)


@transaction.atomic
def reopen_intake(trade_date: date) -> None:
    """Let late applications in. The day then stays open until staff close it again."""
    lock_register()
    if trade_date < first_uncleared_day():
        raise Refused(_("%(day)s has been cleared already.") % {"day": trade_date})
    if intake_is_closed(trade_date):
        Registrar.objects.update(intake_closed_through=trade_date - ONE_DAY, intake_reopened_for=trade_date)
