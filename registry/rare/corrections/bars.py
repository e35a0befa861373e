"""Freezes and closures, which stand in the way of posting a difference."""

from django.utils.translation import gettext as _

from core.problems import Refused
from funds.models import ShareClass
from registry.adjustments import Line, adjustment_day
from registry.models import Account, Adjustment, Correction, Difference, Position
from registry.rare.corrections.record import holds_on
from registry.rules.register import Hold


def newly_barred(correction: Correction) -> bool:
    """A freeze or a closure makes no posting."""
    due = Difference.objects.filter(correction=correction, is_held=False)
    if due.filter(account__in=Account.objects.exclude(closed_on=None).values("number")).exists():
        return True
    holds = [hold for own in holds_on(adjustment_day()).values() for hold in own]
    if due.filter(account__in={hold.account for hold in holds if hold.whole_account}).exists():
        return True
    frozen = Position.objects.filter(pk__in=[hold.position for hold in holds if hold.position])
    keys = set(frozen.values_list("account", "distributor", "share_class"))
    near = due.filter(account__in={key[0] for key in keys})
    return not keys.isdisjoint(near.values_list("account", "distributor", "share_class"))


def check_can_take(lines: list[Line]) -> None:
    wound_up = ShareClass.objects.filter(fund__adjustments__cause=Adjustment.Cause.LIQUIDATION_CLOSED)
    gone = set(wound_up.values_list("code", flat=True))
    accounts = Account.objects.filter(number__in={line.account for line in lines})
    closed = set(accounts.exclude(closed_on=None).values_list("number", flat=True))
    holds = holds_on(adjustment_day())
    for line in lines:
        if (line.shares or line.accrued) and (line.share_class in gone or line.account in closed):
            cause = _("Account %(account)s can hold no shares of class %(code)s: it is closed, or the fund is.")
        elif line.account in holds and _breaks_freeze(line, holds[line.account]):
            cause = _("Account %(account)s is frozen, or its shares of class %(code)s are. Settle it after the thaw.")
        else:
            continue
        raise Refused(cause % {"account": line.account, "code": line.share_class})


def _breaks_freeze(line: Line, holds: list[Hold]) -> bool:
    if any(hold.whole_account for hold in holds):
        return line.shares < 0 or line.cash > 0
    position = Position.objects.filter(account=line.account, distributor=line.distributor, share_class=line.share_class)
    return any(
        line.shares < 0 and shares + line.shares < sum(hold.shares for hold in holds if hold.position == key)
        for key, shares in position.values_list("pk", "shares")
    )
