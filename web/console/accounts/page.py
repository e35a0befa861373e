"""One account's page, as of any date."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from django.db.models import Q
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe

from core import clock
from core.masking import masked
from core.money import ZERO
from core.roles import READERS
from registry import history, suitability
from registry.freezes import not_over_on
from registry.holdings import HeldPosition, unreleased_runs
from registry.models import Application, Freeze
from web.access import allow, user_of
from web.console.accounts import lists
from web.console.accounts.common import account_or_404, next_to_clear
from web.console.accounts.forms import AsOfForm
from web.console.accounts.sign_ins import sign_in_facts
from web.exports import wants_export
from web.numbers import reveal

SECTIONS = {
    "lots": _("Lots"),
    "journal": _("Journal"),
    "applications": _("Applications"),
    "dividends": _("Dividends"),
    "freezes": _("Freezes"),
    "transfers": _("Transfers"),
}


@allow(*READERS)
@require_safe
def account(request: HttpRequest, number: str) -> HttpResponseBase:
    holder, form = account_or_404(number), AsOfForm(request.GET)
    form.full_clean()
    asked, code = form.cleaned_data.get("day"), form.cleaned_data.get("share_class", "")
    day = asked or next_to_clear()
    section = shown if (shown := request.GET.get("show", "")) in SECTIONS else "lots"
    positions = [each for each in history.holdings_on(number, day) if code in ("", each.share_class.code)]
    listing = _listing(section, number, day, code, positions, is_latest=not asked)
    if wants_export(request):
        return listing.export(request)
    whole_account = Freeze.objects.filter(not_over_on(day), account=number, position=None, starts_on__lte=day)
    user, is_whole = user_of(request), request.GET.get("numbers") == "whole"
    write = reveal(user, number) if is_whole else masked
    context = {
        "account": holder,
        "document_number": write(holder.document_number),
        "bank_account": write(holder.bank_account),
        "is_whole": is_whole,
        "has_expired": holder.document_expires_on and holder.document_expires_on < clock.today(),
        "sign_in": sign_in_facts(holder, user),
        "suitability": suitability.record_of(number, clock.today()),
        "trading_accounts": holder.trading_accounts.select_related("distributor").order_by("distributor", "number"),
        "frozen_by": whole_account.first(),
        "unreleased": unreleased_runs().filter(confirmed_on__lte=day).first(),
        "form": form,
        "day": day,
        "positions": positions,
        "value": _total_value(positions),
        "sections": SECTIONS,
        "section": section,
    }
    return render(request, "console/accounts/account.html", context | listing.context(request))


def _total_value(positions: Sequence[HeldPosition]) -> Decimal | None:
    """None if a position has no NAV, since the sum of the others would pass for the whole."""
    values = [value for position in positions if (value := position.value) is not None]
    return sum(values, ZERO) if len(values) == len(positions) else None


def _listing(
    section: str, number: str, day: date, code: str, positions: Sequence[HeldPosition], *, is_latest: bool
) -> lists.Listing:
    def of_class(field: str) -> Q:
        return Q(**{field: code}) if code else Q()

    if section == "journal":
        return lists.journal(history.journal_of(number, day).filter(of_class("share_class")))
    if section == "applications":
        # Applications come in for days that are not next to clear yet.
        made = Application.objects.filter(account=number, trade_date__lte=date.max if is_latest else day)
        return lists.applications(made.filter(of_class("share_class") | of_class("to_class")), day)
    if section == "dividends":
        return lists.dividends(history.dividends_of(number, day).filter(of_class("position__share_class")))
    if section == "freezes":
        placed = Freeze.objects.filter(account=number, starts_on__lte=date.max if is_latest else day)
        return lists.freezes(placed.filter(Q(position=None) | Q(position__share_class=code)) if code else placed, day)
    if section == "transfers":
        return lists.transfers(history.transfers_of(number).filter(of_class("source__share_class"), dated_on__lte=day))
    return lists.lots(positions)
