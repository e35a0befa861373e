"""The notices of a liquidation, in the active language."""

from decimal import Decimal

from django.utils.translation import gettext as _

from funds.models import Fund
from registry.disclosure.wording import Fact, Text, notice_of
from registry.models import Adjustment, Liquidation


def stopping(liquidation: Liquidation) -> Text:
    fund = liquidation.fund
    facts: list[Fact] = [
        (_("Ground for winding up"), liquidation.get_ground_display()),
        (_("Last dealing day"), fund.last_dealing_on),
    ]
    lead = _(
        "The fund’s contract ends, and its assets will be liquidated. After the last dealing day it takes no orders, "
        "publishes no NAV or income and accrues no fees, and its regular plans end. Redemptions that are still "
        "deferred lapse. What is left after costs, taxes and debts is paid to the holders, who need place no order."
    )
    return notice_of(fund, _("the end of its contract and its liquidation"), lead, facts)


def payment(paid: Adjustment) -> Text:
    facts: list[Fact] = [
        (_("Payment round"), paid.facts["round"]),
        (_("Amount to share out (yuan)"), Decimal(paid.facts["amount"])),
        (_("Paid out on"), paid.pays_on),
    ]
    for part in paid.facts["classes"]:
        facts.append((_("Paid to class %(code)s (yuan)") % {"code": part["code"]}, Decimal(part["cash"])))
    lead = _("The money is shared by what each holding was worth on the last dealing day, accrued income included.")
    return notice_of(paid.fund, _("a payment out of its liquidation"), lead, facts)


def closing(fund: Fund, paid: Decimal) -> Text:
    facts: list[Fact] = [(_("Wound up on"), fund.wound_up_on), (_("Paid in all rounds (yuan)"), paid)]
    lead = _("The liquidation is complete, and all shares are cancelled. Holders’ records and statements are kept.")
    return notice_of(fund, _("the end of its liquidation"), lead, facts)
