"""Dealing through the direct channel. An order that the rules would reject is explained, not sent."""

from datetime import date
from functools import partial
from typing import Any

from django.contrib import messages
from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from core import clock
from core.roles import Role
from funds.terms import FundTerms
from registry.choices import DividendMethod
from registry.holdings import holdings_of
from registry.models import DIRECT_CHANNEL
from registry.orders.cautions import cautions_on
from registry.orders.following import dividend_choices
from registry.orders.placing import all_that_can_be_sold, place_holder_order, quote_order
from web.access import allow, user_of
from web.ordering import estimate, new_ticket, place_once
from web.portal.common import live_funds, own_account, trade_date_now
from web.portal.orders import forms
from web.portal.profile.consent import Consent, questionnaire_first


@allow(Role.INVESTOR)
def purchase(request: HttpRequest) -> HttpResponse:
    account = own_account(request).number
    classes = {"share_class": _codes(live_funds(trade_date_now()))}
    return questionnaire_first(request, account) or _order_page(request, account, forms.PurchaseForm, classes)


@allow(Role.INVESTOR)
def subscribe(request: HttpRequest) -> HttpResponse:
    account, day = own_account(request).number, trade_date_now()
    offered = [fund for fund in live_funds(day) if fund.offering and day <= fund.offering[1]]
    detour = questionnaire_first(request, account) if offered else None
    classes = {"share_class": _codes(offered)}
    return detour or _order_page(request, account, forms.SubscriptionForm, classes, offered=offered)


@allow(Role.INVESTOR)
def redeem(request: HttpRequest) -> HttpResponse:
    account = own_account(request).number
    held = _held(account, trade_date_now())
    classes = {"share_class": [each.share_class.code for each in held["positions"]]}
    return _order_page(request, account, forms.RedemptionForm, classes, **held)


@allow(Role.INVESTOR)
def convert(request: HttpRequest) -> HttpResponse:
    account, day = own_account(request).number, trade_date_now()
    held, funds = _held(account, day), live_funds(day)
    own = [each.share_class.code for each in held["positions"]]
    sources = [fund for fund in funds if any(code in own for code in _codes([fund]))]
    targets = [fund for fund in funds if any(each is not fund and each.manager == fund.manager for each in sources)]
    detour = questionnaire_first(request, account) if targets else None
    classes = {"share_class": own, "to_class": _codes(targets)}
    return detour or _order_page(request, account, forms.ConversionForm, classes, **held)


@allow(Role.INVESTOR)
def dividend_method(request: HttpRequest) -> HttpResponse:
    account, day = own_account(request).number, trade_date_now()
    choices, labels = dividend_choices(account, day), dict(DividendMethod.choices)
    held = {each.share_class.code: each.share_class for each in holdings_of(account, day)}
    methods = [
        {
            "share_class": share_class,
            "current": labels[choice.current],
            "is_default": choice.is_default,
            "pending": labels.get(choice.pending),
            "offered": [labels[each] for each in choice.offered],
        }
        for code, share_class in held.items()
        if (choice := choices.get(code))
    ]
    classes = {"share_class": [code for code in held if code in choices]}
    prompt = _("Choose a fund and a method to see when it takes effect.")
    return _order_page(request, account, forms.DividendForm, classes, methods=methods, prompt=prompt)


def _codes(funds: list[FundTerms]) -> list[str]:
    return [each.code for fund in funds for each in fund.classes]


def _held(account: str, day: date) -> dict[str, Any]:
    held = [each for each in holdings_of(account, day) if each.shares and not each.share_class.is_side_pocket]
    held = [each for each in held if not each.share_class.fund.has_stopped_by(day)]
    return {
        "positions": [each for each in held if each.distributor.code == DIRECT_CHANNEL],
        "elsewhere": [each for each in held if each.distributor.code != DIRECT_CHANNEL],
    }


def _order_page(
    request: HttpRequest, account: str, form_class: type[forms.OrderForm], classes: dict[str, list[str]], **context: Any
) -> HttpResponse:
    data, now = request.POST.copy() if request.method == "POST" else None, clock.now()
    fills_in = data is not None and data.get("preview") == "all"
    if data and fills_in and (code := data.get("share_class", "")) in classes["share_class"]:
        # With nothing to sell, the whole holding is asked for, so that the quote says what stands in the way.
        whole = sum(each.shares for each in context.get("positions", []) if each.share_class.code == code)
        data["shares"] = f"{all_that_can_be_sold(account, code, now) or whole:.2f}"
    form = form_class(data, classes=classes, initial={name: request.GET.get(name) for name in classes})
    context |= {"form": form, "ticket": new_ticket(account), "can_deal": all(classes.values())}
    if form.is_valid():
        asked = form.instruction()
        quoted = quote_order(account, asked, now)
        consent = Consent(request, account, asked.class_bought) if asked.class_bought and not quoted.reason else None
        context |= estimate(quoted, form.business) | {"consent": consent}
        context["cautions"] = list(cautions_on(account, quoted))
        consents, shown = bool(consent and consent.is_settled), _quoted_for(request)
        place = partial(
            place_holder_order, user_of(request), account, asked, consents=consents, expected_trade_date=shown
        )
        is_held_back = bool(quoted.reason or (consent and not consents))
        if order := place_once(request, form, account, is_held_back, place):
            text = _("Your order is in. Its trade date is %(day)s.")
            messages.success(request, text % {"day": order.trade_date.isoformat()})
            return redirect("portal:order", order.pk)
    if "HX-Request" in request.headers:
        mistyped = [form.errors[name][0] for name in ("amount", "shares") if name in form.errors and form[name].data]
        return render(request, "portal/quote.html", context | ({"prompt": mistyped[0]} if mistyped else {}))
    return render(request, f"portal/orders/{form.business}.html", context)


def _quoted_for(request: HttpRequest) -> date | None:
    """The trade date of the quote that was on the page, if there was one."""
    try:
        return date.fromisoformat(shown) if (shown := request.POST.get("quoted_for")) else None
    except ValueError as error:
        raise BadRequest("The quote's trade date is not valid") from error
