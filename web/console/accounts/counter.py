"""Entering an application at the counter, through the direct channel. It is quoted as the operator types."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from core import clock
from core.money import ZERO
from core.roles import Role
from funds.operations import load_calendar
from registry import suitability
from registry.choices import Business, DividendMethod, IfLarge
from registry.counter import enter_application
from registry.history import holdings_on
from registry.holdings import HeldPosition
from registry.models import DIRECT_CHANNEL, Application
from registry.quotes import quote
from web.access import allow, user_of
from web.console.accounts.common import account_or_404
from web.fields import FigureField
from web.ordering import estimate, new_ticket, place_once
from web.outcomes import class_names
from web.portal.profile.consent import Consent
from web.templatetags.figures import money, shares

FIELDS: dict[str, tuple[str, ...]] = {
    Business.PURCHASE: ("share_class", "amount", "discount", "is_paid"),
    Business.REDEEM: ("share_class", "shares", "if_large"),
    Business.CONVERT: ("share_class", "shares", "to_class", "discount"),
    Business.SUBSCRIBE: ("share_class", "amount", "discount", "is_paid"),
    Business.DIVIDEND_METHOD: ("share_class", "method"),
    Business.CANCEL: ("ref",),
}
FIELD_BOUGHT: dict[str, str] = {
    Business.PURCHASE: "share_class",
    Business.SUBSCRIBE: "share_class",
    Business.CONVERT: "to_class",
}


class CounterForm(forms.Form):
    share_class = forms.ChoiceField(label=gettext_lazy("Fund"))
    amount = FigureField(label=gettext_lazy("Amount to pay (yuan)"))
    shares = FigureField(label=gettext_lazy("Shares to sell"))
    to_class = forms.ChoiceField(label=gettext_lazy("Convert into"))
    discount = forms.DecimalField(
        label=gettext_lazy("Discount on the fee"),
        help_text=gettext_lazy("0.1 charges a tenth of the rate. Empty for the channel's usual discount."),
        required=False,
        min_value=0,
        max_value=1,
        decimal_places=4,
    )
    is_paid = forms.BooleanField(
        label=gettext_lazy("The payment has been received"),
        help_text=gettext_lazy("If not, record it under Payments before intake closes, or the run rejects the order."),
        required=False,
    )
    if_large = forms.ChoiceField(
        label=gettext_lazy("If a large redemption lets only part of it through"),
        choices=IfLarge.choices,
        initial=IfLarge.DEFER,
        widget=forms.RadioSelect,
    )
    method = forms.ChoiceField(
        label=gettext_lazy("Dividend choice"), choices=DividendMethod.choices, widget=forms.RadioSelect
    )
    ref = forms.ChoiceField(
        label=gettext_lazy("Application to cancel"),
        help_text=gettext_lazy("Only the direct channel's applications, until 15:00 on their trade date."),
    )

    def __init__(self, *args: Any, business: str, choices: dict[str, dict[str, str]]) -> None:
        super().__init__(*args)
        self.fields = {name: self.fields[name] for name in FIELDS[business]}
        if business == Business.CONVERT:
            self.fields["shares"].label = _("Shares to convert")
        for name in self.fields.keys() & choices.keys():
            self.fields[name].choices = [("", "—"), *choices[name].items()]  # type: ignore[attr-defined]


@allow(Role.OPERATOR)
def counter(request: HttpRequest, business: str, number: str) -> HttpResponse:
    if business not in FIELDS:
        raise Http404
    account, now = account_or_404(number), clock.now()
    trade_date = load_calendar().trade_date(now)
    held = [each for each in holdings_on(number, trade_date) if each.distributor.code == DIRECT_CHANNEL]
    cancellable = _cancellable(number, trade_date)
    form = CounterForm(request.POST or None, business=business, choices=_choices(business, held, cancellable))
    lacks_level = business in FIELD_BOUGHT and not suitability.level_of(number, trade_date)
    context = {
        "at_counter": True,
        "lacks_level": lacks_level,
        "account": account,
        "form": form,
        "ticket": new_ticket(number),
        "business": business,
        "kinds": {str(kind): Business(kind).label for kind in FIELDS},
        "positions": held,
        "prompt": _("Fill in the form to see what the rules make of it."),
    }
    if form.is_valid():
        details = dict(form.cleaned_data)
        code = details.pop("share_class", None) or cancellable[details["ref"]].share_class
        quoted_with = {name: details[name] for name in details.keys() & {"to_class", "discount", "method", "ref"}}
        quantity = details.get("amount") or details.get("shares") or ZERO
        quoted = quote(number, business, code, quantity, at=now, **quoted_with)
        context |= estimate(quoted, business)
        consent = None
        if lacks_level and not quoted.reason:
            context["rejection"] = _("The holder has no valid risk questionnaire")
        elif business in FIELD_BOUGHT and not quoted.reason:
            context["consent"] = consent = Consent(request, number, form.cleaned_data[FIELD_BOUGHT[business]])

        @transaction.atomic
        def place(serial: str) -> Application:
            application = enter_application(user_of(request), serial, number, business, code, **details)
            if consent and consent.is_settled:
                consent.record(serial=serial)
            return application

        is_held_back = bool(quoted.reason or lacks_level or (consent and not consent.is_settled))
        if entered := place_once(request, form, number, is_held_back, place):
            text = _("Application %(id)s is entered for trade date %(day)s.")
            messages.success(request, text % {"id": entered.serial, "day": entered.trade_date})
            return redirect(f"{reverse('console:account', args=[number])}?show=applications")
    template = "portal/quote.html" if "HX-Request" in request.headers else "console/accounts/counter.html"
    return render(request, template, context)


def _cancellable(number: str, trade_date: date) -> dict[str, Application]:
    own = Application.objects.filter(account=number, distributor=DIRECT_CHANNEL, trade_date=trade_date)
    return {each.serial: each for each in own.exclude(type=Business.CANCEL).order_by("submitted_at", "serial")}


def _choices(
    business: str, held: Sequence[HeldPosition], cancellable: dict[str, Application]
) -> dict[str, dict[str, str]]:
    classes = {code: f"{name} ({code})" for code, name in sorted(class_names().items())}
    own = {each.share_class.code: classes[each.share_class.code] for each in held}
    return {
        "share_class": own if business in (Business.REDEEM, Business.CONVERT) else classes,
        "to_class": classes,
        "ref": {serial: _summary(each) for serial, each in cancellable.items()},
    }


def _summary(each: Application) -> str:
    quantity = f"¥{money(each.amount)}" if each.amount else shares(each.shares) if each.shares else ""
    return f"{each.get_type_display()} {each.share_class} {quantity or each.get_method_display()} · {each.serial}"
