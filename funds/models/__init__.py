from funds.models.edition import EditionMark
from funds.models.figures import DailyFigure, DailyIncome, IndexLevel, Nav
from funds.models.funds import CalendarYear, DividendPlan, Fund, Restriction, ShareClass, Terms
from funds.models.notices import Attachment, Notice

__all__ = [
    "Attachment",
    "CalendarYear",
    "DailyFigure",
    "DailyIncome",
    "DividendPlan",
    "EditionMark",
    "Fund",
    "IndexLevel",
    "Nav",
    "Notice",
    "Restriction",
    "ShareClass",
    "Terms",
]
