"""What a holder is told about money that has not been paid."""

from datetime import date
from typing import Any

from django.utils.translation import gettext as _

from custody.models import Payout


def hindrance(payout: Any, today: date) -> str:
    """What keeps one of `payouts_of` from being paid on time, if anything."""
    if payout.is_held:
        return _("It is held under a freeze, and is paid once that is released.")
    if payout.state == Payout.State.OWED and not payout.has_bank_account:
        return _("We have no bank account to pay it to. Please give us one.")
    if payout.state == Payout.State.OWED and payout.note:
        return _("The payment did not go through, and will be made again. Please check your bank details.")
    return _("It is overdue, and has not been paid yet.") if payout.due_on < today else ""
