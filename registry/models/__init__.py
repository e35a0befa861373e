from registry.models.adjustments import Adjustment, AdjustmentLine
from registry.models.applications import Application, Arrival, Decision, HolderRuling
from registry.models.class_changes import ClassChange
from registry.models.closures import CalendarRevision
from registry.models.corrections import CorrectedFigure, Correction, CorrectionCase, Difference
from registry.models.disclosure import DraftedEvent, FundClose
from registry.models.exchange import Dispatch, ExchangeFile, ExchangePiece, FolderNote
from registry.models.holders import DIRECT_CHANNEL, Account, Agreement, Distributor, Registrar, Revision
from registry.models.instructions import Instruction, TradingAccount
from registry.models.journal import Accrual, ClassTotal, Entry, Lot, Movement, Position
from registry.models.keys import ApiKey, ApiUsage
from registry.models.liquidations import Liquidation
from registry.models.meetings import Ballot, Meeting, MeetingItem
from registry.models.messages import MailChoice, MailOutage, Message, OwedMail, Question, Sweep
from registry.models.moves import Freeze, FreezeGain, Transfer
from registry.models.payments import Payment
from registry.models.plans import Instalment, Plan
from registry.models.postings import Posting
from registry.models.runs import CappedDay, Confirmation, Deferral, Dividend, LargeDay, Part, Run
from registry.models.seals import Seal
from registry.models.side_pockets import Disposal, SideClass, SidePocket
from registry.models.sign_ins import SignInCode
from registry.models.statements import IssuedStatement, OwedStatement, StatementRound
from registry.models.suitability import Assessment, RiskConsent
from registry.models.uploads import Upload, UploadPiece, UploadProblem
from registry.models.verifications import Verification

__all__ = [
    "DIRECT_CHANNEL",
    "Account",
    "Accrual",
    "Adjustment",
    "AdjustmentLine",
    "Agreement",
    "ApiKey",
    "ApiUsage",
    "Application",
    "Arrival",
    "Assessment",
    "Ballot",
    "CalendarRevision",
    "CappedDay",
    "ClassChange",
    "ClassTotal",
    "Confirmation",
    "CorrectedFigure",
    "Correction",
    "CorrectionCase",
    "Decision",
    "Deferral",
    "Difference",
    "Dispatch",
    "Disposal",
    "Distributor",
    "Dividend",
    "DraftedEvent",
    "Entry",
    "ExchangeFile",
    "ExchangePiece",
    "FolderNote",
    "Freeze",
    "FreezeGain",
    "FundClose",
    "HolderRuling",
    "Instalment",
    "Instruction",
    "IssuedStatement",
    "LargeDay",
    "Liquidation",
    "Lot",
    "MailChoice",
    "MailOutage",
    "Meeting",
    "MeetingItem",
    "Message",
    "Movement",
    "OwedMail",
    "OwedStatement",
    "Part",
    "Payment",
    "Plan",
    "Position",
    "Posting",
    "Question",
    "Registrar",
    "Revision",
    "RiskConsent",
    "Run",
    "Seal",
    "SideClass",
    "SidePocket",
    "SignInCode",
    "StatementRound",
    "Sweep",
    "TradingAccount",
    "Transfer",
    "Upload",
    "UploadPiece",
    "UploadProblem",
    "Verification",
]
