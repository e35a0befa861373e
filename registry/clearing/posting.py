"""Post a staged run: one transaction, under the register's lock."""

from django.db import transaction
from django.utils.translation import gettext as _

from core.problems import Refused
from registry import ledger
from registry.clearing.inputs import is_stale, read_inputs
from registry.locks import lock_register, lock_trade_dates
from registry.models import Run
from registry.models.postings import row_ids


class StaleTrial(Refused):
    """The trial's inputs have changed since it was made."""


@transaction.atomic
def post_run(run_id: int) -> Run:
    lock_register()
    run = Run.objects.select_for_update(no_key=True).get(pk=run_id)
    if run.state != Run.State.STAGED:
        raise Refused(
            _("Only a run that is ready can be posted. This one is: %(state)s.") % {"state": run.get_state_display()}
        )
    inputs = read_inputs(run.trade_date)
    lock_trade_dates(inputs.order_dates, shared=False)
    if is_stale(run, inputs):
        raise StaleTrial(_("The day's inputs have changed since this trial. Run the trial again."))
    ledger.post(
        run.pk, [row_ids(run.pk, number) for number in run.parts.order_by("number").values_list("number", flat=True)]
    )
    run.state = Run.State.POSTED
    run.save(update_fields=["state"])
    run.parts.all().delete()
    return run
