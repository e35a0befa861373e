"""A holder's order through the direct channel, with every check that can be made before its run."""

from dataclasses import dataclass, replace
from datetime import date, datetime
from decimal import Decimal

from django.db import transaction
from django.utils.translation import gettext as _

from core import clock
from core.db import execute
from core.models import User
from core.money import ZERO
from core.problems import Refused
from core.snapshot import in_snapshot
from registry import suitability
from registry.choices import Business, Reason
from registry.intake import place_order
from registry.models import DIRECT_CHANNEL, Application
from registry.orders.advice import advice_on
from registry.orders.following import progress_of
from registry.quotes import Quote, quote


@dataclass(frozen=True, slots=True)
class Instruction:
    """What the holder asks for. Each kind of order has the fields that it has at intake."""

    type: str
    share_class: str
    amount: Decimal | None = None
    shares: Decimal | None = None
    to_class: str = ""
    if_large: str = ""
    method: str = ""

    @property
    def class_bought(self) -> str:
        if self.type == Business.CONVERT:
            return self.to_class
        return self.share_class if self.type in (Business.PURCHASE, Business.SUBSCRIBE) else ""


class WouldBeRejected(Refused):
    def __init__(self, quoted: Quote) -> None:
        self.reason = quoted.reason
        cause = _("Reason: %(reason)s.") % {"reason": Reason(quoted.reason).label}
        super().__init__(" ".join([cause, *advice_on(quoted)]))


class ConsentNeeded(Refused):
    """The message is the warning that the holder has to agree to."""


def quote_order(account: str, asked: Instruction, at: datetime) -> Quote:
    quantity = asked.amount or asked.shares or ZERO
    quoted = in_snapshot(
        quote,
        account,
        asked.type,
        asked.share_class,
        quantity,
        at=at,
        to_class=asked.to_class,
        method=asked.method,
        released_only=True,
    )
    # A run takes redemptions first, so it would confirm this one and reject an earlier conversion of the same shares.
    if quoted.source and not quoted.reason and quantity > quoted.sellable.shares:
        return replace(quoted, reason=Reason.INSUFFICIENT_SHARES, price=None)
    return quoted


def all_that_can_be_sold(account: str, share_class: str, at: datetime) -> Decimal:
    """Matured, not frozen, and not taken by an earlier order or a deferral."""
    return quote(account, Business.REDEEM, share_class, ZERO, at=at, released_only=True).sellable.shares


@transaction.atomic
def place_holder_order(
    by: User | None,
    account: str,
    asked: Instruction,
    serial: str,
    *,
    consents: bool = False,
    expected_trade_date: date | None = None,
) -> Application:
    """Place it unless the rules would reject it. Sending a `serial` again gives the first order back, unchecked.

    `consents` says that the holder has agreed to the warning on a fund above their level. An order that was quoted for
    `expected_trade_date` is refused once that day's cut-off has passed.
    """
    _take_turns(account)
    is_repeat = Application.objects.filter(distributor=DIRECT_CHANNEL, serial=serial).exists()
    quoted = None if is_repeat else quote_order(account, asked, clock.now())
    if quoted and quoted.reason:
        raise WouldBeRejected(quoted)
    order = place_order(
        serial,
        account,
        asked.type,
        asked.share_class,
        amount=asked.amount,
        shares=asked.shares,
        to_class=asked.to_class,
        if_large=asked.if_large,
        method=asked.method,
    )
    if quoted is None:
        return order
    # Compared with the stored order, since 15:00 may strike between the checks and its time stamp.
    if {quoted.trade_date, expected_trade_date or quoted.trade_date} != {order.trade_date}:
        text = _("The cut-off has passed: the trade date is now %(day)s. Nothing was placed. Check and send again.")
        raise Refused(text % {"day": order.trade_date})
    if asked.class_bought and (warned := suitability.mismatch(account, asked.class_bought, order.trade_date)):
        if not consents:
            raise ConsentNeeded(warned.warning)
        suitability.record_consent(by, warned, serial=serial)
    return order


@transaction.atomic
def cancel_order(order: Application) -> None:
    """Withdraw an order before 15:00 on its trade date. One that is cancelled already stays so."""
    _take_turns(order.account)
    [progress] = progress_of([order])
    if progress.cancelled_at:
        return
    if order.distributor_id != DIRECT_CHANNEL:
        text = _("This order was placed through %(distributor)s, and can be cancelled only there.")
        raise Refused(text % {"distributor": order.distributor})
    if order.type == Business.CANCEL:
        raise Refused(_("A cancellation can't be taken back. Place the order again instead."))
    too_late = _("It is too late to cancel: the cut-off was 15:00 Beijing time on %(day)s. The order stands.")
    if not progress.can_be_cancelled(clock.now()):
        raise Refused(too_late % {"day": order.trade_date})
    cancellation = place_order(
        f"cancel-{order.pk}", order.account, Business.CANCEL, order.share_class, ref=order.serial
    )
    if cancellation.submitted_at >= progress.cut_off:
        raise Refused(too_late % {"day": order.trade_date})
    if cancellation.trade_date != order.trade_date or cancellation.submitted_at < order.submitted_at:
        raise Refused(_("This order is dated later than now, so it can't be cancelled yet."))


def _take_turns(account: str) -> None:
    """So that each of two orders sent at once is checked against the other."""
    execute("SELECT pg_advisory_xact_lock(hashtextextended(%s, 6))", [account])
