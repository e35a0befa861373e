"""Record the manager's decision on a large redemption."""

from datetime import date
from decimal import Decimal

from django.db import transaction
from django.utils.translation import gettext as _

from core.problems import Refused
from funds.operations import terms_on
from registry.clearing.trial import UNPOSTED
from registry.locks import lock_register
from registry.models import Decision, Run
from registry.registrar import first_uncleared_day


@transaction.atomic
def decide(
    fund: str, trade_date: date, *, accept: Decimal | None, defer_holder_excess: bool, requested: Decimal | None = None
) -> Decision:
    """`accept` is a fraction of the base (0.10 for 10%), or None for all.

    `requested` is the total of outflows that the decider saw. If a trial finds another, the run asks again.
    """
    lock_register()
    terms = terms_on(trade_date).get(fund)
    if terms is None:
        raise Refused(_("There is no fund %(code)s.") % {"code": fund})
    if trade_date < first_uncleared_day():
        raise Refused(_("%(day)s has been cleared already.") % {"day": trade_date})
    if accept is not None and not (terms.large_redemption <= accept <= 1 and accept == round(accept, 8)):
        lowest = f"{(terms.large_redemption * 100).normalize():f}%"
        raise Refused(_("Accept all, or from %(lowest)s to 100%% of the base.") % {"lowest": lowest})
    # The lock keeps a worker from applying the old decision between this check and the change.
    for run in Run.objects.select_for_update(no_key=True).filter(trade_date=trade_date, state__in=UNPOSTED):
        if run.large_days.filter(fund=fund).exclude(accepted=None).exists():
            run.state = Run.State.DISCARDED
            run.save(update_fields=["state"])
    choice = {"accept": accept, "defer_holder_excess": defer_holder_excess, "requested": requested}
    return Decision.objects.update_or_create(fund_id=fund, trade_date=trade_date, defaults=choice)[0]
