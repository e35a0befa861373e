"""Suitability on a form that buys: a subscription, a purchase, a conversion (its target) or a plan.

    if detour := questionnaire_first(request, account):
        return detour
    if form.is_valid():
        context["consent"] = consent = Consent(request, account, share_class)
        if consent.is_settled:
            with transaction.atomic():
                order = place(...)
                consent.record(serial=order.serial)

Include `portal/profile/consent.html` inside the form, in the part that htmx swaps.
"""

from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse
from django_htmx.http import HttpResponseClientRefresh

from registry import suitability
from web.access import user_of
from web.portal.common import trade_date_now


def questionnaire_first(request: HttpRequest, account: str) -> HttpResponse | None:
    """The way to the questionnaire and back to this page, unless a valid one is on file."""
    if suitability.level_of(account, trade_date_now()):
        return None
    if "HX-Request" in request.headers:
        return HttpResponseClientRefresh()
    return redirect_to_login(request.get_full_path(), "portal:questionnaire")


class Consent:
    """The warning that a class needs, if any, and whether this request ticks it."""

    def __init__(self, request: HttpRequest, account: str, share_class: str) -> None:
        self.user = user_of(request)
        self.mismatch = found = suitability.mismatch(account, share_class, trade_date_now())
        # The tick names what was shown, so that it doesn't carry over to another fund.
        self.tick = f"{share_class} {found.risk} {found.level}" if found else ""
        self.is_settled = not found or request.POST.get("consent") == self.tick
        self.is_missed = not self.is_settled and "preview" not in request.POST

    def record(self, *, serial: str = "", plan: int | None = None) -> None:
        if self.mismatch:
            suitability.record_consent(self.user, self.mismatch, serial=serial, plan=plan)
