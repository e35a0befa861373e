"""Where each fen of a run goes. The totals and the lists behind them both come from these flows."""

from dataclasses import dataclass
from typing import Any

from django.db.models import Case, F, Q, QuerySet, Value, When
from django.db.models.functions import Coalesce

from core.money import ZERO
from custody.models import CashKind, Side
from registry.choices import Business, DividendMethod, Reason, Status
from registry.models import Confirmation, Dividend, FreezeGain
from registry.models.postings import row_ids

PAYS, RECEIVES = 1, -1


@dataclass(frozen=True)
class Source:
    """A table of a run's results, and the paths from its rows to what they concern."""

    model: Any
    account: str
    share_class: str
    distributor: str

    def rows(self, *runs: int) -> QuerySet[Any]:
        ids = row_ids(min(runs)).start, row_ids(max(runs)).stop - 1
        rows: QuerySet[Any] = self.model.with_drafts.filter(id__range=ids, posting__in=runs)
        return rows


CONFIRMATIONS = Source(Confirmation, "account", "share_class", "application__distributor")
DIVIDENDS = Source(Dividend, "position__account", "position__share_class", "position__distributor")
FROZEN_GAINS = Source(FreezeGain, "position__account", "position__share_class", "position__distributor")


@dataclass(frozen=True)
class Flow:
    """What one side pays into the clearing account, or receives from it, for each row that meets the condition."""

    side: Side
    kind: CashKind
    sign: int
    condition: Q
    figure: Any
    source: Source = CONFIRMATIONS

    @property
    def share_class(self) -> str:
        return "application__to_class" if self.kind == CashKind.CONVERT_IN else self.source.share_class


def _or_zero(name: str) -> Coalesce:
    return Coalesce(name, Value(ZERO))


PRICED = Q(net__isnull=False)
PURCHASE, SUBSCRIPTION, CONVERSION = (
    Q(type=each) for each in (Business.PURCHASE, Business.SUBSCRIBE, Business.CONVERT)
)
REDEMPTION, FORCED = Q(type=Business.REDEEM), Q(type=Business.FORCED_REDEEM)
FAILED = Q(reason=Reason.OFFERING_FAILED)
TURNED_DOWN = Q(status__in=[Status.REJECTED, Status.CANCELLED])
# A subscription that waited for its fund keeps its own trade date.
RUNS_DAY = F("posting__run__trade_date")
IS_NEW, WAITED = Q(trade_date=RUNS_DAY), Q(trade_date__lt=RUNS_DAY)
# A distributor's order counts as paid. One of the direct channel's may never have been, and then moves nothing.
PAID = Q(application__payment__isnull=True) | Q(application__payment__received_at__isnull=False)
IN_CASH = Q(method=DividendMethod.CASH)

APPLIED, REFUND = F("application__amount"), _or_zero("refund")
INTEREST = Case(When(FAILED, then=_or_zero("application__interest")), default=_or_zero("income"))
# The fund's part of a fee never leaves it. The rest goes to the distributor.
FUND_PAYS = F("amount") + F("income") - F("fee_to_fund")
OTHERS_FEE = F("fee") - F("fee_to_fund")
# A subscription's money waits in the offering account, from its first run until the offering is decided.
SET_ASIDE = Case(When(TURNED_DOWN, then=APPLIED), default=APPLIED - REFUND)
RAISED = Case(When(IS_NEW, then=SET_ASIDE), When(PRICED, then=F("amount") + REFUND), default=REFUND - INTEREST)

_FLOWS = [
    Flow(Side.DISTRIBUTOR, CashKind.PURCHASE, PAYS, PURCHASE & PAID, APPLIED),
    Flow(Side.FUND, CashKind.PURCHASE, RECEIVES, PURCHASE & PRICED, F("net")),
    Flow(Side.DISTRIBUTOR, CashKind.PURCHASE_FEE, RECEIVES, PURCHASE & PRICED, F("fee")),
    Flow(Side.DISTRIBUTOR, CashKind.REFUND, RECEIVES, (PURCHASE | SUBSCRIPTION) & IS_NEW & PAID & ~FAILED,
         Case(When(TURNED_DOWN, then=APPLIED), default=REFUND)),

    Flow(Side.DISTRIBUTOR, CashKind.SUBSCRIBE, PAYS, SUBSCRIPTION & IS_NEW & PAID, APPLIED),
    Flow(Side.OFFERING, CashKind.SUBSCRIBE, RECEIVES, SUBSCRIPTION & IS_NEW & (~TURNED_DOWN | FAILED), SET_ASIDE),
    Flow(Side.OFFERING, CashKind.RAISED, PAYS, SUBSCRIPTION & (PRICED | FAILED), RAISED),
    Flow(Side.OFFERING, CashKind.INTEREST, PAYS, SUBSCRIPTION & (PRICED | FAILED), INTEREST),
    Flow(Side.FUND, CashKind.RAISED, RECEIVES, SUBSCRIPTION & PRICED, F("net")),
    Flow(Side.FUND, CashKind.INTEREST, RECEIVES, SUBSCRIPTION & PRICED, INTEREST),
    Flow(Side.DISTRIBUTOR, CashKind.SUBSCRIPTION_FEE, RECEIVES, SUBSCRIPTION & PRICED, F("fee")),
    Flow(Side.DISTRIBUTOR, CashKind.OFFERING_REFUND, RECEIVES, SUBSCRIPTION & (FAILED | (WAITED & PRICED)),
         Case(When(IS_NEW, then=APPLIED + INTEREST), default=REFUND)),

    Flow(Side.FUND, CashKind.REDEEM, PAYS, REDEMPTION & PRICED, FUND_PAYS),
    Flow(Side.DISTRIBUTOR, CashKind.REDEEM, RECEIVES, REDEMPTION & PRICED, F("net")),
    Flow(Side.FUND, CashKind.FORCED_REDEEM, PAYS, FORCED, FUND_PAYS),
    Flow(Side.DISTRIBUTOR, CashKind.FORCED_REDEEM, RECEIVES, FORCED, F("net")),
    Flow(Side.DISTRIBUTOR, CashKind.REDEMPTION_FEE, RECEIVES, (REDEMPTION | FORCED) & PRICED, OTHERS_FEE),

    Flow(Side.FUND, CashKind.CONVERT_OUT, PAYS, CONVERSION & PRICED, FUND_PAYS),
    Flow(Side.FUND, CashKind.CONVERT_IN, RECEIVES, CONVERSION & PRICED, F("net")),
    Flow(Side.DISTRIBUTOR, CashKind.CONVERSION_FEE, RECEIVES, CONVERSION & PRICED, OTHERS_FEE - F("top_up")),
    Flow(Side.DISTRIBUTOR, CashKind.TOP_UP, RECEIVES, CONVERSION & PRICED, F("top_up")),

    Flow(Side.DIVIDEND, CashKind.DIVIDEND, PAYS, IN_CASH, F("cash"), DIVIDENDS),
    Flow(Side.DISTRIBUTOR, CashKind.DIVIDEND, RECEIVES, IN_CASH, F("cash"), DIVIDENDS),
    Flow(Side.DISTRIBUTOR, CashKind.HELD_BACK, PAYS, Q(cash__gt=0), F("cash"), FROZEN_GAINS),
    Flow(Side.FROZEN, CashKind.HELD_BACK, RECEIVES, Q(cash__gt=0), F("cash"), FROZEN_GAINS),
]  # fmt: skip
FLOWS: dict[tuple[str, str], Flow] = {(flow.side, flow.kind): flow for flow in _FLOWS}
