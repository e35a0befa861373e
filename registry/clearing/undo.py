"""Reverse a posted run by opposite entries, or release it, after which it stands for good."""

from django.db import transaction
from django.utils.translation import gettext as _

from core import clock
from core.db import execute
from core.problems import Refused
from registry import ledger
from registry.clearing.ahead import carry_out_instructions
from registry.clearing.steps import log_step
from registry.clearing.trial import UNPOSTED
from registry.exchange.parties import owe_files
from registry.locks import lock_register
from registry.models import Posting, Registrar, Run
from registry.models.postings import row_ids
from registry.registrar import last_posted_run

OPPOSITES = f"""
    INSERT INTO registry_entry (id, posting_id, position_id, application_id, lot_id, dated_on, share_class, kind,
                                started_on, registered_on, holding_ends_on, shares)
    SELECT id + %(shift)s, %(posting)s, position_id, application_id, lot_id, dated_on, share_class, kind,
           started_on, registered_on, holding_ends_on, -shares
    FROM registry_entry WHERE {ledger.IN_BATCH};
    INSERT INTO registry_accrual (id, posting_id, position_id, first_day, earned, change)
    SELECT id + %(shift)s, %(posting)s, position_id, first_day, ARRAY(SELECT -day FROM unnest(earned) day), -change
    FROM registry_accrual WHERE {ledger.IN_BATCH}
"""


def why_not_reversible(run: Run) -> str | None:
    if run.state != Run.State.POSTED:
        return _("Only a posted run can be reversed.")
    if run.released_at:
        return _("This run has been released to holders and distributors, and can't be reversed.")
    if run != last_posted_run():
        return _("Only the latest posted run can be reversed. Reverse the later ones first.")
    if Posting.objects.filter(id__gt=run.pk, kind=Posting.Kind.TRANSFER).exists():
        return _("Shares have been transferred since this run, so it can't be reversed.")
    if Posting.objects.filter(id__gt=run.pk, kind=Posting.Kind.ADJUSTMENT).exists():
        return _("An adjustment has been posted since this run, so it can't be reversed.")
    return None


@transaction.atomic
def reverse_run(run_id: int) -> Run:
    """Put the register back as it stood before the run. Its day is then the next to clear, with intake closed."""
    lock_register()
    run = Run.objects.select_for_update(no_key=True).get(pk=run_id)
    if reason := why_not_reversible(run):
        raise Refused(reason)
    Run.objects.filter(state__in=UNPOSTED).update(state=Run.State.DISCARDED)
    reversal = Posting.objects.create(kind=Posting.Kind.REVERSAL)
    ids = row_ids(run.pk)
    ledger.use_indexes()
    execute(OPPOSITES, {**ledger.bounds(ids), "posting": reversal.pk, "shift": row_ids(reversal.pk).start - ids.start})
    ledger.sum_movements(reversal.pk)
    run.state, run.reversal = Run.State.REVERSED, reversal
    run.save(update_fields=["state", "reversal"])
    ledger.post(reversal.pk, [row_ids(reversal.pk, part) for part in range(run.part_count)])
    log_step(run, "reversed")
    Registrar.objects.exclude(intake_closed_through__gt=run.trade_date).update(intake_closed_through=run.trade_date)
    return run


@transaction.atomic
def release_run(run_id: int) -> None:
    """Let holders and distributors see a posted run, and with it every earlier one."""
    lock_register()
    run = Run.objects.get(pk=run_id)
    if run.state != Run.State.POSTED:
        raise Refused(_("Only a posted run can be released."))
    unreleased = Run.objects.filter(state=Run.State.POSTED, released_at=None, trade_date__lte=run.trade_date)
    owe_files(unreleased)
    unreleased.update(released_at=clock.wall_time())
    log_step(run, "released")
    carry_out_instructions()
