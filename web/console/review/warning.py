"""The early warning of a large redemption, which the day's page includes."""

from decimal import Decimal

from registry.clearing.trial import UNPOSTED
from registry.models import LargeDay
from registry.review.estimate import Estimate, estimate_redemptions
from web.console.day.standing import Standing

WARN_FROM = Decimal("0.8")  # Of the fund's threshold.


def early_warnings(day: Standing) -> list[Estimate]:
    """The funds that are near or over their threshold, except those for which a trial has the real figures."""
    if day.is_cleared:
        return []
    near = [
        each
        for each in estimate_redemptions(day.trade_date, day.calendar, day.terms)
        if each.net_redemption >= WARN_FROM * each.fund.large_redemption * each.base
    ]
    # Read only if a fund is near, and then once.
    found = LargeDay.objects.filter(run__trade_date=day.trade_date, run__state__in=UNPOSTED).values_list(
        "fund", flat=True
    )
    return [each for each in near if each.fund.code not in found]
