"""What one operator may do alone to a day. Each leaves its line in the audit trail."""

from datetime import date

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core import audit, clock
from core.models import Approval, User
from core.problems import Refused
from funds.operations import load_calendar
from registry.changes.day import ReverseRun
from registry.clearing import exceptions_of, nudge, order_posting, release_run, request_trial
from registry.exchange.watching import files_are_due
from registry.locks import lock_register
from registry.models import Run
from registry.registrar import close_intake, intake_is_closed, reopen_intake


@transaction.atomic
def close_day(trade_date: date, by: User) -> None:
    lock_register()
    if not load_calendar().is_working_day(trade_date):
        raise Refused(_("This is not a working day. Its orders count for the next one."))
    if not intake_is_closed(trade_date):
        if files_are_due(load_calendar().after(trade_date)):
            raise Refused(_("Distributors’ files have arrived and are still being taken in. Try again shortly."))
        close_intake(trade_date, clock.now())
        audit.record(by, gettext_noop("Intake closed"), str(trade_date))
        nudge()


@transaction.atomic
def reopen_day(trade_date: date, by: User) -> None:
    lock_register()
    if intake_is_closed(trade_date):
        reopen_intake(trade_date)
        audit.record(by, gettext_noop("Intake reopened"), str(trade_date))


@transaction.atomic
def try_day(trade_date: date, by: User) -> Run:
    run = request_trial(trade_date)
    audit.record(by, gettext_noop("Trial requested"), str(trade_date), run=run.pk)
    return run


@transaction.atomic
def post_alone(run_id: int, by: User) -> None:
    # It is read after `order_posting` has locked it, as a trial that is still under way lists no exceptions yet.
    order_posting(run_id)
    run = Run.objects.get(pk=run_id)
    if exceptions_of(run):
        raise Refused(_("This run has exceptions, so a second person must approve its posting."))
    audit.record(by, gettext_noop("Posting ordered"), str(run.trade_date), run=run_id)


@transaction.atomic
def release(run_id: int, by: User) -> None:
    """Release a run and the earlier ones, unless a colleague wants one of them reversed."""
    lock_register()
    run = Run.objects.get(pk=run_id)
    held = Run.objects.filter(state=Run.State.POSTED, released_at=None, trade_date__lte=run.trade_date)
    days = dict(held.values_list("pk", "trade_date"))
    waiting = Approval.objects.filter(kind=ReverseRun.kind, state=Approval.State.WAITING)
    if any(approval.change["run_id"] in days for approval in waiting):
        raise Refused(_("A reversal is waiting for approval. Have it declined or withdrawn before you release."))
    release_run(run_id)
    for released, trade_date in sorted(days.items()):
        audit.record(by, gettext_noop("Run released"), str(trade_date), run=released)
