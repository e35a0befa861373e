"""Each cause's plain sentence for the holder, in the reader's language.

Facts come back from JSON, so their dates and decimals are text. The figures are shown beside the sentence.
"""

from collections.abc import Callable
from decimal import Decimal

from django.utils.translation import gettext as _

from registry.models import Adjustment, AdjustmentLine
from registry.rare.corrections.explaining import explanation


def nav_error(adjustment: Adjustment, line: AdjustmentLine) -> str:
    return explanation(adjustment.facts, line.facts)


def side_pocket_opened(adjustment: Adjustment, line: AdjustmentLine) -> str:
    return _(
        "Assets that can't be valued or sold for now were set apart in a side pocket. You got one side share for each "
        "share that you held. They have no NAV and can't be redeemed: you are paid as the assets are sold."
    )


def side_pocket_paid(adjustment: Adjustment, line: AdjustmentLine) -> str:
    text = _("Side-pocket assets sold on %(day)s left ¥%(net)s after costs. This is the part for your %(held)s shares.")
    net, held = (f"{Decimal(each):,.2f}" for each in (adjustment.facts["net"], line.facts["held"]))
    return text % {"day": adjustment.facts["disposed_on"], "net": net, "held": held}


def side_pocket_closed(adjustment: Adjustment, line: AdjustmentLine) -> str:
    return _("The side pocket has nothing left to pay, so its shares were cancelled.")


def liquidation_paid(adjustment: Adjustment, line: AdjustmentLine) -> str:
    figures = {
        "round": adjustment.facts["round"],
        "amount": f"{Decimal(adjustment.facts['amount']):,}",
        "all": f"{Decimal(adjustment.facts['worth']):,}",
        "own": f"{Decimal(line.facts['worth']):,}",
    }
    text = _(
        "Round %(round)s of the fund’s liquidation shared out ¥%(amount)s. Your part goes by what your holding was "
        "worth on the last dealing day: ¥%(own)s of the fund’s ¥%(all)s."
    )
    return text % figures


def liquidation_closed(adjustment: Adjustment, line: AdjustmentLine) -> str:
    return _("The fund has been wound up, so its shares were cancelled.")


SENTENCES: dict[str, Callable[[Adjustment, AdjustmentLine], str]] = {
    Adjustment.Cause.NAV_ERROR: nav_error,
    Adjustment.Cause.SIDE_POCKET_OPENED: side_pocket_opened,
    Adjustment.Cause.SIDE_POCKET_PAID: side_pocket_paid,
    Adjustment.Cause.SIDE_POCKET_CLOSED: side_pocket_closed,
    Adjustment.Cause.LIQUIDATION_PAID: liquidation_paid,
    Adjustment.Cause.LIQUIDATION_CLOSED: liquidation_closed,
}


def explain(adjustment: Adjustment, line: AdjustmentLine) -> str:
    return SENTENCES[adjustment.cause](adjustment, line)
