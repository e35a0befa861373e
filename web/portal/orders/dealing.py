"""Buying and selling through the direct channel. An order that the rules would reject is explained, not sent."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from core import clock
from core.roles import Role
from funds.models import Fund
from funds.operations import terms_on
from registry.holdings import HeldPosition, holdings_of
from registry.intake import place_order
from registry.models import DIRECT_CHANNEL
from registry.quotes import quote
from web.access import allow
from web.ordering import new_ticket, place_once
from web.outcomes import class_names
from web.portal.common import own_account, trade_date_now
from web.portal.orders.explain import explain
from web.portal.orders.forms import OrderForm, PurchaseForm, RedemptionForm


@allow(Role.INVESTOR)
def purchase(request: HttpRequest) -> HttpResponse:
    account = own_account(request).number
    failed = set(Fund.objects.filter(launch=Fund.Launch.FAILED).values_list("code", flat=True))
    funds = [fund for code, fund in terms_on(trade_date_now()).items() if code not in failed]
    offered = {each.code for fund in funds for each in fund.classes}
    classes = [(code, name) for code, name in class_names().items() if code in offered]
    return _order_page(request, "portal/purchase.html", PurchaseForm, account, classes)


@allow(Role.INVESTOR)
def redeem(request: HttpRequest) -> HttpResponse:
    account = own_account(request).number
    held = [each for each in holdings_of(account, trade_date_now()) if each.distributor.code == DIRECT_CHANNEL]
    classes = [(each.share_class.code, str(each.share_class)) for each in held]
    return _order_page(request, "portal/redeem.html", RedemptionForm, account, classes, held)


def _order_page(
    request: HttpRequest,
    template: str,
    form_class: type[OrderForm],
    account: str,
    classes: list[tuple[str, str]],
    held: Sequence[HeldPosition] = (),
) -> HttpResponse:
    data = request.POST if request.method == "POST" else None
    form = form_class(data, classes=classes, initial={"share_class": request.GET.get("share_class")})
    context: dict[str, Any] = {"form": form, "positions": held, "ticket": new_ticket(account)}
    if form.is_valid():
        code, quantity = form.cleaned_data["share_class"], form.cleaned_data[form.quantity]
        quoted = quote(account, form.business, code, quantity, at=clock.now())
        context |= explain(quoted, form.business, code, held)
        place = partial(place_order, account=account, type=form.business, **form.cleaned_data)
        if order := place_once(request, form, account, quoted.reason, place):
            text = _("Your order is in. Its trade date is %(day)s, and it is confirmed on the next working day.")
            messages.success(request, text % {"day": order.trade_date.isoformat()})
            return redirect("portal:orders")
    return render(request, "portal/quote.html" if "HX-Request" in request.headers else template, context)
