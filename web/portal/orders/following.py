"""What came of an investor's orders."""

from collections.abc import Sequence
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from core import clock
from core.problems import Refused
from core.roles import Role
from custody.payouts.standing import payouts_of
from funds.operations import load_calendar
from registry.choices import PaymentState, Status
from registry.models import DIRECT_CHANNEL, Application, RiskConsent
from registry.orders.advice import general_advice
from registry.orders.following import money_due, orders_of, progress_of
from registry.orders.placing import cancel_order
from registry.payments import payment_states
from registry.registrar import the_registrar
from registry.review.working import working_of
from web.access import allow
from web.outcomes import class_names
from web.paging import paginate
from web.portal.common import own_account
from web.portal.orders.forms import OrderFilters
from web.portal.orders.timeline import payout_step, timeline

ORDERS_A_PAGE = 20
NEWEST_FIRST = ("-trade_date", "-id")


@allow(Role.INVESTOR)
@require_safe
def orders(request: HttpRequest) -> HttpResponse:
    account, names = own_account(request).number, class_names()
    filters = OrderFilters(request.GET, names=names)
    found = Application.objects.none()
    if filters.is_valid():
        found = orders_of(account, filters.cleaned_data["stage"]).filter(filters.matching())
    page = paginate(request, found, NEWEST_FIRST, size=ORDERS_A_PAGE)
    return render(request, "portal/orders.html", {"page": page, "filters": filters, "orders": _rows(page.rows, names)})


@allow(Role.INVESTOR)
@require_safe
def order(request: HttpRequest, pk: int) -> HttpResponse:
    application, calendar = _own_order(request, pk), load_calendar()
    [row] = _rows([application], class_names())
    progress = row["progress"]
    dues = {each.pk: due for each in progress.confirmations if (due := money_due(each, calendar))}
    payouts = list(payouts_of(application.account).filter(application=application))
    listed = {each.source: each.due_on for each in sorted(payouts, key=lambda each: each.due_on)}
    expected = [due for source, due in dues.items() if source not in listed]
    dues = {source: due._replace(day=listed.get(source, due.day)) for source, due in dues.items()}
    parts = [
        {
            "confirmation": each,
            "working": working_of(each),
            "advice": general_advice(each.reason) if each.status == Status.REJECTED else "",
            "due": dues.get(each.pk),
        }
        for each in progress.confirmations
    ]
    is_direct = application.distributor_id == DIRECT_CHANNEL
    consents = RiskConsent.objects.filter(account=application.account, serial=application.serial)
    context = {
        "timeline": timeline(progress, row["payment"], expected, calendar, clock.today())
        + [payout_step(each, clock.today()) for each in payouts],
        "parts": parts,
        "was_deferred": any(each.deferred for each in progress.confirmations),
        "is_direct": is_direct,
        "awaits_payment": row["payment"] == PaymentState.AWAITED,
        "registrar": the_registrar(),
        "consent": consents.first() if is_direct else None,
    }
    return render(request, "portal/orders/order.html", row | context)


@allow(Role.INVESTOR)
@require_POST
def cancel(request: HttpRequest, pk: int) -> HttpResponse:
    application = _own_order(request, pk)
    try:
        cancel_order(application)
    except Refused as refusal:
        messages.error(request, str(refusal))
    else:
        messages.success(request, _("The order is cancelled."))
    return redirect("portal:order", pk)


def _own_order(request: HttpRequest, pk: int) -> Application:
    return get_object_or_404(Application, pk=pk, account=own_account(request).number)


def _rows(applications: Sequence[Application], names: dict[str, str]) -> list[dict[str, Any]]:
    payments, now = payment_states(applications), clock.now()
    return [
        {
            "application": application,
            "progress": progress,
            "confirmations": progress.confirmations,
            "class_name": names.get(application.share_class, application.share_class),
            "target_name": names.get(application.to_class, application.to_class),
            "payment": payments.get(application.pk),
            "can_be_cancelled": progress.can_be_cancelled(now),
        }
        for application, progress in zip(applications, progress_of(applications), strict=True)
    ]
