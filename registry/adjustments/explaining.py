"""Each cause's plain sentence for the holder, in the reader's language.

Facts come back from JSON, so their dates and decimals are text. The figures are shown beside the sentence.
"""

from collections.abc import Callable

from django.utils.translation import gettext as _

from registry.models import Adjustment, AdjustmentLine


def nav_error(adjustment: Adjustment, line: AdjustmentLine) -> str:
    return _("A published figure was wrong. This puts you where you would have been with the right one.")


def side_pocket_opened(adjustment: Adjustment, line: AdjustmentLine) -> str:
    return _("Some of the fund's assets were set apart in a side pocket. These shares are your part of it.")


def side_pocket_paid(adjustment: Adjustment, line: AdjustmentLine) -> str:
    return _("Assets in the side pocket were sold. This is your part of the money.")


def side_pocket_closed(adjustment: Adjustment, line: AdjustmentLine) -> str:
    return _("The side pocket has nothing left to pay, so its shares were cancelled.")


def liquidation_paid(adjustment: Adjustment, line: AdjustmentLine) -> str:
    return _("The fund is being wound up. This is your part of a payment to its holders.")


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
