"""The preview of a NAV error, for the operator to send for approval. It goes last, as any posting outdates it."""

from datetime import date
from decimal import Decimal

from funds.models import Nav
from registry.models import Confirmation
from registry.rare.corrections.operations import RightFigure, preview_correction

FUND = "015008"
OVERSTATED_BY = Decimal("0.0060")


def play(today: date) -> None:
    # The latest day on which somebody bought, so that there is a difference to show.
    bought = Confirmation.objects.filter(type="purchase", status="confirmed", share_class=FUND)
    day = bought.filter(trade_date__lt=today).latest("trade_date").trade_date
    navs = Nav.objects.filter(share_class__fund=FUND, day=day)
    figures = [RightFigure(each.share_class_id, day, each.nav - OVERSTATED_BY) for each in navs]
    preview_correction(figures, "（模拟）一只债券的估值价格录入有误。")
