from custody.models.breaches import Breach, BreachLetter, LimitCheck, ReportedPortfolio
from custody.models.fees import FeeBill, FeeKind, NetAssets, ServiceFeePart
from custody.models.instructions import Authorisation, BankAccount, PaymentInstruction
from custody.models.payouts import PaymentFile, Payout, PayoutRun
from custody.models.portfolios import Holding, Portfolio
from custody.models.registers import RegisterDelivery

__all__ = [
    "Authorisation",
    "BankAccount",
    "Breach",
    "BreachLetter",
    "FeeBill",
    "FeeKind",
    "Holding",
    "LimitCheck",
    "NetAssets",
    "PaymentFile",
    "PaymentInstruction",
    "Payout",
    "PayoutRun",
    "Portfolio",
    "RegisterDelivery",
    "ReportedPortfolio",
    "ServiceFeePart",
]
