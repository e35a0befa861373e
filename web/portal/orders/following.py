"""What came of an investor's orders."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from core.roles import Role
from registry.models import Application
from web.access import allow
from web.outcomes import follow
from web.paging import paginate
from web.portal.common import RELEASED, own_account

ORDERS_A_PAGE = 20
NEWEST_FIRST = ("-trade_date", "-id")


@allow(Role.INVESTOR)
@require_safe
def orders(request: HttpRequest) -> HttpResponse:
    applications = Application.objects.filter(account=own_account(request).number)
    page = paginate(request, applications, NEWEST_FIRST, size=ORDERS_A_PAGE)
    return render(request, "portal/orders.html", {"page": page, "orders": follow(page.rows, RELEASED)})
