"""Buying and selling through the direct channel. An order that the rules would reject is explained, not sent."""

import secrets
from collections.abc import Sequence
from typing import Any

from django.contrib import messages
from django.core.exceptions import BadRequest
from django.core.signing import BadSignature, Signer
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from core import clock
from core.problems import BadInput
from core.roles import Role
from funds.operations import terms_on
from registry.holdings import HeldPosition, holdings_of
from registry.intake import place_order
from registry.models import DIRECT_CHANNEL, Application
from registry.quotes import quote
from web.access import allow
from web.errors import refusals_on
from web.outcomes import class_names
from web.portal.explain import explain
from web.portal.forms import OrderForm, PurchaseForm, RedemptionForm
from web.portal.views import own_account, trade_date_now


@allow(Role.INVESTOR)
def purchase(request: HttpRequest) -> HttpResponse:
    account = own_account(request).number
    offered = {each.code for fund in terms_on(trade_date_now()).values() for each in fund.classes}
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
    context: dict[str, Any] = {"form": form, "positions": held, "ticket": _new_ticket(account)}
    if form.is_valid():
        code, quantity = form.cleaned_data["share_class"], form.cleaned_data[form.quantity]
        quoted = quote(account, form.business, code, quantity, at=clock.now())
        context |= explain(quoted, form.business, code, held)
        if "preview" not in request.POST and (order := _place(request, form, account, quoted.reason)):
            text = _("Your order is in. Its trade date is %(day)s, and it is confirmed on the next working day.")
            messages.success(request, text % {"day": order.trade_date.isoformat()})
            return redirect("portal:orders")
    return render(request, "portal/quote.html" if "HX-Request" in request.headers else template, context)


def _place(request: HttpRequest, form: OrderForm, account: str, rejection: str) -> Application | None:
    try:
        serial = _signer(account).unsign(request.POST.get("ticket", ""))
    except BadSignature as error:
        raise BadRequest("The order's ticket was not issued to this account") from error
    # A second click may be quoted as rejected only because the first has taken the shares.
    is_repeat = Application.objects.filter(distributor=DIRECT_CHANNEL, serial=serial).exists()
    if rejection and not is_repeat:
        return None
    with refusals_on(form):
        try:
            return place_order(serial, account, form.business, **form.cleaned_data)
        except BadInput:
            if not is_repeat:
                raise
            form.add_error(None, _("This form has placed a different order already. Send it again to add this one."))
    return None


def _new_ticket(account: str) -> str:
    """The order's serial is fixed when its form is shown, so sending the form twice makes one order."""
    return _signer(account).sign(f"{clock.wall_time():%y%m%d%H%M%S}{secrets.randbelow(10**12):012}")


def _signer(account: str) -> Signer:
    return Signer(salt=f"portal.order.{account}")
