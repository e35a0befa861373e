from custody.models.fees import FeeBill, FeeKind, NetAssets, ServiceFeePart
from custody.models.instructions import Authorisation, BankAccount, PaymentInstruction
from custody.models.payouts import PaymentFile, Payout, PayoutRun
from custody.models.portfolios import Holding, Portfolio
from custody.models.registers import RegisterDelivery

__all__ = [
    "Authorisation",
    "BankAccount",
    "FeeBill",
    "FeeKind",
    "Holding",
    "NetAssets",
    "PaymentFile",
    "PaymentInstruction",
    "Payout",
    "PayoutRun",
    "Portfolio",
    "RegisterDelivery",
    "ServiceFeePart",
]
