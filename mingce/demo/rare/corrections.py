"""The preview of a NAV error, for the operator to send for approval. It goes last, as any posting outdates it."""

from datetime import date
from decimal import Decimal

from funds.models import Nav
from funds.operations import load_calendar
from registry.rare.corrections.operations import RightFigure, preview_correction

FUND = "015008"
WORKING_DAYS_AGO = 3
OVERSTATED_BY = Decimal("0.0060")


def play(today: date) -> None:
    day = load_calendar().before(today, WORKING_DAYS_AGO)
    navs = Nav.objects.filter(share_class__fund=FUND, day=day)
    figures = [RightFigure(each.share_class_id, day, each.nav - OVERSTATED_BY) for each in navs]
    preview_correction(figures, "（模拟）一只债券的估值价格录入有误。")
