"""What an investor holds and has ordered. The account always comes from the sign-in, never from the request."""

from datetime import date

from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from core import clock
from core.money import ZERO
from core.problems import Refused
from core.roles import Role
from funds.operations import load_calendar
from registry.holdings import holdings_of
from registry.models import DIRECT_CHANNEL, Account, Application
from web.access import allow, user_of
from web.outcomes import follow
from web.paging import paginate

LATEST_ORDERS = 3
ORDERS_A_PAGE = 20
NEWEST_FIRST = ("-trade_date", "-id")
RELEASED = Q(posting__run__released_at__isnull=False)


def own_account(request: HttpRequest) -> Account:
    account = Account.objects.filter(number=user_of(request).account).first()
    if account is None:
        raise Refused(_("Your sign-in is not linked to a fund account. Ask the registrar to link it."))
    return account


def trade_date_now() -> date:
    return load_calendar().trade_date(clock.now())


@allow(Role.INVESTOR)
@require_safe
def holdings(request: HttpRequest) -> HttpResponse:
    account, trade_date = own_account(request), trade_date_now()
    positions = holdings_of(account.number, trade_date)
    latest = Application.objects.filter(account=account.number).order_by(*NEWEST_FIRST)[:LATEST_ORDERS]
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


@allow(Role.INVESTOR)
@require_safe
def orders(request: HttpRequest) -> HttpResponse:
    applications = Application.objects.filter(account=own_account(request).number)
    page = paginate(request, applications, NEWEST_FIRST, size=ORDERS_A_PAGE)
    return render(request, "portal/orders.html", {"page": page, "orders": follow(page.rows, RELEASED)})
