from registry.models.applications import Application, Decision
from registry.models.holders import DIRECT_CHANNEL, Account, Distributor, Registrar
from registry.models.journal import Accrual, ClassTotal, Entry, Lot, Movement, Position
from registry.models.postings import Posting
from registry.models.runs import Confirmation, Deferral, Dividend, LargeDay, Part, Run

__all__ = [
    "DIRECT_CHANNEL",
    "Account",
    "Accrual",
    "Application",
    "ClassTotal",
    "Confirmation",
    "Decision",
    "Deferral",
    "Distributor",
    "Dividend",
    "Entry",
    "LargeDay",
    "Lot",
    "Movement",
    "Part",
    "Position",
    "Posting",
    "Registrar",
    "Run",
]
