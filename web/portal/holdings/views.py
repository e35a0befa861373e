"""What an investor holds."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from core.money import ZERO
from core.roles import Role
from registry.holdings import holdings_of
from registry.models import DIRECT_CHANNEL, Application
from web.access import allow
from web.outcomes import follow
from web.portal.common import RELEASED, own_account, trade_date_now

LATEST_ORDERS = 3


@allow(Role.INVESTOR)
@require_safe
def holdings(request: HttpRequest) -> HttpResponse:
    account, trade_date = own_account(request), trade_date_now()
    positions = holdings_of(account.number, trade_date)
    latest = Application.objects.filter(account=account.number).order_by("-trade_date", "-id")[:LATEST_ORDERS]
    context = {
        "account": account,
        "trade_date": trade_date,
        "positions": positions,
        "value": sum((position.value or ZERO for position in positions), ZERO),
        "valued_on": max((position.nav_on for position in positions if position.nav_on), default=None),
        "has_unpriced": any(position.value is None for position in positions),
        "direct_channel": DIRECT_CHANNEL,
        "orders": follow(list(latest), RELEASED),
    }
    return render(request, "portal/holdings.html", context)
