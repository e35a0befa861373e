from custody.models.bank import BankLine, BankStatement
from custody.models.breaches import Breach, BreachLetter, LimitCheck, ReportedPortfolio
from custody.models.fees import FeeBill, FeeKind, NetAssets, ServiceFeePart
from custody.models.instructions import Authorisation, BankAccount, PaymentInstruction
from custody.models.payouts import PaymentFile, Payout, PayoutAdjustment, PayoutRun
from custody.models.portfolios import Holding, Portfolio
from custody.models.registers import RegisterDelivery
from custody.models.settlement import CUSTODY_SIDES, CashItem, CashKind, SettledRun, Settlement, Side

__all__ = [
    "CUSTODY_SIDES",
    "Authorisation",
    "BankAccount",
    "BankLine",
    "BankStatement",
    "Breach",
    "BreachLetter",
    "CashItem",
    "CashKind",
    "FeeBill",
    "FeeKind",
    "Holding",
    "LimitCheck",
    "NetAssets",
    "PaymentFile",
    "PaymentInstruction",
    "Payout",
    "PayoutAdjustment",
    "PayoutRun",
    "Portfolio",
    "RegisterDelivery",
    "ReportedPortfolio",
    "ServiceFeePart",
    "SettledRun",
    "Settlement",
    "Side",
]
