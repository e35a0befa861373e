from custody.models.fees import FeeBill, FeeKind, NetAssets, ServiceFeePart
from custody.models.payouts import PaymentFile, Payout, PayoutRun
from custody.models.portfolios import Holding, Portfolio
from custody.models.registers import RegisterDelivery

__all__ = [
    "FeeBill",
    "FeeKind",
    "Holding",
    "NetAssets",
    "PaymentFile",
    "Payout",
    "PayoutRun",
    "Portfolio",
    "RegisterDelivery",
    "ServiceFeePart",
]
