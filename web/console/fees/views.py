"""A month's fees: every fund's sums, and one fund's days, bills and distributors."""

import re
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.contrib import messages
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from core import clock
from core.money import ZERO
from core.roles import READERS, Role
from core.tables import Cells
from custody.fees.accrual import MonthFees, month_fees
from custody.fees.billing import close_month, standing_bills, unbilled, why_not_close
from custody.instructions.seeing import funds_for, latest_for
from custody.models import FeeKind, PaymentInstruction, ServiceFeePart
from funds.deadlines import months_after
from funds.models import Fund
from funds.operations import load_calendar
from web.access import allow, user_of
from web.exports import export, wants_export
from web.templatetags.figures import percent

VISITORS = (*READERS, Role.CUSTODIAN)


class FeeSum(NamedTuple):
    kind: FeeKind
    total: Decimal | None
    difference: Decimal | None


@allow(*VISITORS)
@require_safe
def overview(request: HttpRequest) -> HttpResponseBase:
    today, calendar = clock.today(), load_calendar()
    this_month = today.replace(day=1)
    month = _month(request.GET["month"]) if request.GET.get("month") else months_after(this_month, -1)
    funds = funds_for(user_of(request)).filter(launch=Fund.Launch.GOES_AHEAD)
    months = [fees for fund in funds if (fees := month_fees(fund, month, calendar, today)).days]
    if wants_export(request):
        columns = [_("Fund code"), _("Fund"), _("Kind of fee"), _("Accrued fee"), _("Manager’s figure less ours")]
        rows = [
            (
                *(fees.fund.code, str(fees.fund), str(each.kind.label), each.total, each.difference),
                *(len(fees.missing_days), fees.due_on),
            )
            for fees in months
            for each in _sums(fees)
        ]
        columns += [_("Days without net assets"), _("To be paid by")]
        return export(request, f"{_('Accrued fees')} {month:%Y-%m}", columns, rows)
    context = {
        "month": f"{month:%Y-%m}",
        "earlier": f"{months_after(month, -1):%Y-%m}",
        "later": month < this_month and f"{months_after(month, 1):%Y-%m}",
        "kinds": list(FeeKind),
        "funds": [_standing(fees, today) for fees in months],
    }
    return render(request, "console/fees/overview.html", context)


@allow(*VISITORS)
@require_safe
def detail(request: HttpRequest, code: str, month: str) -> HttpResponseBase:
    today, calendar = clock.today(), load_calendar()
    fees = month_fees(_fund(request, code), _month(month), calendar, today)
    if wants_export(request):
        columns = [_("Date"), _("Kind of fee"), _("Class code"), _("Net assets as of"), _("Net assets to charge")]
        columns += [_("Annual fee rate"), _("Accrued fee"), _("Manager’s figure"), _("Manager’s figure less ours")]
        return export(request, f"{_('Accrued fees')} {code} {month}", columns, _daily_rows(fees))
    charged, standing = fees.fees, _standing(fees, today)
    bill_ids = [each.bill.pk for each in standing["bills"]]
    context = standing | {
        "month": month,
        "columns": charged,
        "days": [(day, [day.charges.get(fee) for fee in charged]) for day in fees.days],
        "parts": _parts(fees.fund, fees.month),
        "barred": fees.days and why_not_close(fees, calendar, today),
        "instructions": latest_for(user_of(request), [PaymentInstruction.Source.FEE], bill_ids),
        "may_close": user_of(request).has_role(Role.OPERATOR),
    }
    return render(request, "console/fees/month.html", context)


@allow(Role.OPERATOR)
@require_POST
def close(request: HttpRequest, code: str, month: str) -> HttpResponse:
    close_month(_fund(request, code), _month(month), user_of(request), clock.today())
    messages.success(request, _("The fees are billed. Payment instructions can be drafted for them."))
    return redirect("console:fees-month", code, month)


@allow(*VISITORS)
@require_safe
def by_distributor(request: HttpRequest, code: str, month: str) -> HttpResponseBase:
    columns = [_("Class code"), _("Distributor code"), _("Distributor"), _("Sum of daily shares"), _("Accrued fee")]
    parts = _parts(_fund(request, code), _month(month))
    rows = parts.values_list("share_class", "distributor", "distributor__name", "share_days", "amount")
    return export(request, f"{FeeKind.SERVICE.label} {code} {month}", columns, rows)


def _month(text: str) -> date:
    if not re.fullmatch(r"2[0-9]{3}-(0[1-9]|1[0-2])", text):
        raise Http404
    return date.fromisoformat(f"{text}-01")


def _fund(request: HttpRequest, code: str) -> Fund:
    return get_object_or_404(funds_for(user_of(request)), code=code, launch=Fund.Launch.GOES_AHEAD)


def _sums(fees: MonthFees) -> list[FeeSum]:
    return [FeeSum(kind, fees.total(kind), fees.difference(kind)) for kind in FeeKind]


def _standing(fees: MonthFees, today: date) -> dict[str, Any]:
    bills = standing_bills(fees, today)
    sums, left = _sums(fees), unbilled(fees)
    totals = [each.total for each in sums]
    return {
        "fees": fees,
        "sums": sums,
        "total": None if None in totals else sum(filter(None, totals), ZERO),
        "bills": bills,
        "unbilled": left,
        "is_paid": bool(bills) and not any(each.is_owed for each in bills),
        "is_overdue": any(each.is_overdue for each in bills) if bills else bool(left) and fees.due_on < today,
        "has_ended": fees.last < today,
    }


def _parts(fund: Fund, month: date) -> QuerySet[ServiceFeePart]:
    parts = ServiceFeePart.objects.filter(share_class__fund=fund, month=month)
    return parts.select_related("share_class__fund", "distributor").order_by("share_class_id", "distributor_id")


def _daily_rows(fees: MonthFees) -> Iterator[Cells]:
    for day in fees.days:
        for fee, charge in day.charges.items():
            yield (
                *(day.day, str(fee.kind.label), fee.share_class, day.base_on, charge.base, percent(charge.rate)),
                *(charge.amount, charge.stated, charge.difference),
            )
