"""What the portal's order forms and the counter's have in common."""

import secrets
from collections.abc import Callable
from decimal import Decimal
from typing import Any, TypeVar

from django.core.exceptions import BadRequest
from django.core.signing import BadSignature, Signer
from django.forms import BaseForm
from django.http import HttpRequest
from django.utils.translation import gettext as _

from core import clock
from core.problems import BadInput
from registry.choices import Reason
from registry.models import DIRECT_CHANNEL, Application
from registry.orders.advice import advice_on
from registry.quotes import Quote
from registry.rules.pricing import conversion_entry_fee, entry_tier
from web.errors import refusals_on
from web.templatetags.figures import money, percent

Placed = TypeVar("Placed")


def estimate(quote: Quote, business: str) -> dict[str, Any]:
    """The context of `portal/quote.html`."""
    if quote.reason:
        return {"rejection": Reason(quote.reason).label, "advice": advice_on(quote)}
    return {"quote": quote, "business": business, "entry_fees": _entry_fees(quote)}


def _entry_fees(quote: Quote) -> list[tuple[str, str, Decimal]]:
    """The target's and the source's, each with its sum, where their difference is a conversion's top-up."""
    price = quote.price
    if not (price and price.top_up and quote.source and quote.target):
        return []
    exit_fee, fees = price.fee - price.top_up, []
    for each in (quote.target, quote.source):
        tier = entry_tier(each.terms.purchase_fee, price.amount)
        rate = percent(tier.rate * quote.discount) if tier.fixed is None and tier.rate else ""
        formula = rate and f"({money(price.amount)} − {money(exit_fee)}) × {rate} ÷ (1 + {rate})"
        fee = conversion_entry_fee(price.amount, exit_fee, each.terms.purchase_fee, quote.discount)
        fees.append((each.code, formula, fee))
    return fees if fees[0][2] - fees[1][2] == price.top_up else []


def new_ticket(account: str) -> str:
    """The order's serial is fixed when its form is shown, so sending the form twice makes one order."""
    return _signer(account).sign(f"{clock.wall_time():%y%m%d%H%M%S}{secrets.randbelow(10**12):012}")


def place_once(
    request: HttpRequest, form: BaseForm, account: str, rejection: str | bool, place: Callable[[str], Placed]
) -> Placed | None:
    """Call `place` with the ticket's serial, unless the form was only sent to be checked or would be rejected."""
    if "preview" in request.POST:
        return None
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
            return place(serial)
        except BadInput:
            if not is_repeat:
                raise
            form.add_error(None, _("This form has placed a different order already. Send it again to add this one."))
    return None


def _signer(account: str) -> Signer:
    return Signer(salt=f"portal.order.{account}")
