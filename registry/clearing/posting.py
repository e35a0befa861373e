"""Post a staged run: one transaction, under the register's lock."""

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core import audit
from core.problems import Refused
from registry import ledger
from registry.clearing.exceptions import waiting_freezes
from registry.clearing.inputs import is_stale, read_inputs
from registry.clearing.steps import log_step
from registry.clearing.undo import release_run
from registry.locks import lock_register, lock_trade_dates, try_lock_register
from registry.models import Run
from registry.models.postings import row_ids
from registry.registrar import intake_is_closed, the_registrar


class StaleTrial(Refused):
    """The trial's inputs have changed since it was made."""


def postable(run_id: int) -> Run:
    """Take the locks under which a run is posted, and refuse one that can't be."""
    lock_register()
    run = Run.objects.select_for_update(no_key=True).get(pk=run_id)
    if run.state != Run.State.STAGED:
        message = _("Only a run that is ready can be posted. This one is: %(state)s.")
        raise Refused(message % {"state": run.get_state_display()})
    inputs = read_inputs(run.trade_date)
    lock_trade_dates(inputs.order_dates, shared=False)
    if is_stale(run, inputs):
        raise StaleTrial(_("The day's inputs have changed since this trial. Run the trial again."))
    return run


@transaction.atomic
def post_run(run_id: int) -> Run:
    run = postable(run_id)
    ledger.post(run.pk, [row_ids(run.pk, part) for part in range(run.part_count)])
    run.state = Run.State.POSTED
    run.save(update_fields=["state"])
    run.parts.all().delete()
    log_step(run, "posted")
    audit.record(None, gettext_noop("Run posted"), str(run.trade_date), run=run.pk)
    return run


@transaction.atomic
def post_if_due(run_id: int) -> None:
    """Post a run that staff have cleared to post, or that needs nobody. Whoever holds the lock is doing so already."""
    staged = Run.objects.filter(pk=run_id, state=Run.State.STAGED)
    if not staged.exists() or not try_lock_register() or not (run := staged.first()):
        return
    registrar = the_registrar()
    by_itself = registrar.posts_by_itself and not run.exceptions and not run.cleared_to_post
    if not (run.cleared_to_post or by_itself) or not intake_is_closed(run.trade_date):
        return
    # A freeze may have been proposed since the trial, which does not make it stale.
    if by_itself and (late := waiting_freezes(run)):
        staged.update(exceptions=late)
        return
    try:
        post_run(run_id)
    except StaleTrial:
        staged.update(state=Run.State.DISCARDED)
        log_step(run, "discarded")
        return
    # Releasing it would release earlier runs too, which staff may be holding back.
    held_back = Run.objects.filter(state=Run.State.POSTED, released_at=None).exclude(pk=run_id)
    if by_itself and registrar.releases_by_itself and not held_back.exists():
        release_run(run_id)
        audit.record(None, gettext_noop("Run released"), str(run.trade_date), run=run_id)
