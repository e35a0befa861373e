"""What people decide for a run: on a large redemption, and on the single-holder limit."""

from datetime import date
from decimal import Decimal

from django.db import transaction
from django.utils.translation import gettext as _

from core.problems import Refused
from funds.operations import terms_on
from registry.clearing.trial import UNPOSTED
from registry.locks import lock_register
from registry.models import Application, Decision, HolderRuling, Run
from registry.registrar import first_uncleared_day
from registry.submissions import figure_fault

MAX_PAYMENT_DELAY = 20


@transaction.atomic
def decide(
    fund: str,
    trade_date: date,
    *,
    accept: Decimal | None,
    defer_holder_excess: bool,
    requested: Decimal | None = None,
    payment_delay: int = 0,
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
    if not 0 <= payment_delay <= MAX_PAYMENT_DELAY:
        raise Refused(_("Payment can be delayed by at most 20 working days."))
    # The lock keeps a worker from applying the old decision between this check and the change.
    for run in Run.objects.select_for_update(no_key=True).filter(trade_date=trade_date, state__in=UNPOSTED):
        if run.large_days.filter(fund=fund).exclude(accepted=None).exists():
            run.state = Run.State.DISCARDED
            run.save(update_fields=["state"])
    choice = {
        "accept": accept,
        "defer_holder_excess": defer_holder_excess,
        "requested": requested,
        "payment_delay": payment_delay,
    }
    return Decision.objects.update_or_create(fund_id=fund, trade_date=trade_date, defaults=choice)[0]


@transaction.atomic
def rule_on_holder_limit(application_id: int, quantity: Decimal | None, reason: str) -> HolderRuling:
    """Confirm so many yuan of a purchase or shares of a conversion, or with None waive the limit."""
    lock_register()
    application = Application.objects.filter(pk=application_id, type__in=["purchase", "convert"]).first()
    if application is None:
        raise Refused(_("The single-holder limit concerns purchases and conversions only."))
    if application.trade_date < first_uncleared_day():
        raise Refused(_("%(day)s has been cleared already.") % {"day": application.trade_date})
    if not reason.strip():
        raise Refused(_("A ruling on the single-holder limit needs a reason."))
    if quantity is not None and (figure_fault(quantity) or quantity >= (application.amount or application.shares or 0)):
        raise Refused(_("The part to confirm must be above zero and less than what was applied for."))
    ruling = {"trade_date": application.trade_date, "quantity": quantity, "reason": reason}
    return HolderRuling.objects.update_or_create(application=application, defaults=ruling)[0]
