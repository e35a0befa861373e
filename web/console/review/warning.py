"""The early warning of a large redemption, which the day's page includes."""

from datetime import date
from decimal import Decimal

from registry.clearing.trial import UNPOSTED
from registry.models import LargeDay
from registry.registrar import first_uncleared_day
from registry.review.estimate import Estimate, estimate_redemptions

WARN_FROM = Decimal("0.8")  # Of the fund's threshold.


def early_warnings(trade_date: date) -> list[Estimate]:
    """The funds that are near or over their threshold, except those for which a trial has the real figures."""
    if trade_date < first_uncleared_day():
        return []
    found = set(
        LargeDay.objects.filter(run__trade_date=trade_date, run__state__in=UNPOSTED).values_list("fund", flat=True)
    )
    return [
        each
        for each in estimate_redemptions(trade_date)
        if each.net_redemption >= WARN_FROM * each.fund.large_redemption * each.base and each.fund.code not in found
    ]
