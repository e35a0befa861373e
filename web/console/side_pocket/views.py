"""Side pockets: the list, each one's page, and the three proposals."""

from typing import Any

from django.db.models import F, Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from core import clock
from core.money import ZERO
from funds.models import Fund
from funds.operations import load_calendar
from registry.adjustments import adjustment_day, preview
from registry.adjustments.previewing import USUAL_GAP
from registry.changes.side_pockets import CloseSidePocket
from registry.models import SidePocket
from registry.rare.side_pocket import opening, paying
from registry.rare.side_pocket.classes import codes_of, frozen_accounts, named
from web.console.funds.proposing import Confirmation, for_operators, for_readers, is_operator, previewed_page
from web.console.side_pocket.forms import DisposalForm, OpeningForm

PROPOSAL = "console/side_pocket/proposal.html"


@for_readers
@require_safe
def pockets(request: HttpRequest) -> HttpResponse:
    paid = Sum(F("disposals__proceeds") - F("disposals__costs"), default=ZERO)
    funds = Fund.objects.exclude(kind=Fund.Kind.MONEY_MARKET).filter(classes__total__shares__gt=0).distinct()
    context = {
        "pockets": SidePocket.objects.select_related("fund").annotate(paid=paid).order_by("-opened_on", "fund_id"),
        "funds": funds if is_operator(request) else [],
    }
    return render(request, "console/side_pocket/list.html", context)


@for_readers
@require_safe
def pocket(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(SidePocket.objects.select_related("fund"), pk=pk)
    context = {
        "pocket": found,
        "part": opening.part_of(found.book_value, found.net_assets),
        "classes": found.classes.select_related("share_class__fund"),
        "disposals": paying.disposals_of(found),
        "paid": paying.paid_so_far(found),
        "may_act": is_operator(request) and not found.closed_on,
    }
    return render(request, "console/side_pocket/pocket.html", context)


@for_operators
def open_pocket(request: HttpRequest, code: str) -> HttpResponse:
    fund = get_object_or_404(Fund, code=code)
    form = OpeningForm(request, fund, opens_on=adjustment_day())

    def foresee() -> dict[str, Any]:
        change = form.change()
        mirrors = opening.check_opening(change)
        warnings, worth = [], opening.worth_of(mirrors)
        if abs(change.net_assets - worth) > worth * USUAL_GAP:
            text = _("The register’s shares were worth ¥%(worth)s at their last NAVs. Check the fund’s net assets.")
            warnings.append(text % {"worth": f"{worth:,}"})
        if change.must_suspend:
            warnings.append(
                _("The assets are half of the fund or more. Purchases and redemptions will be suspended: enter no NAV.")
            )
        if opening.navs_entered(change):
            warnings.append(_("A NAV has been entered for the activation day. It must be the main pocket's alone."))
        if frozen := frozen_accounts([each.main_class.code for each in mirrors], change.opens_on):
            text = _("These accounts have frozen or pledged shares. Freeze their side shares too: %(accounts)s")
            warnings.append(text % {"accounts": named(frozen)})
        return {"preview": preview(opening.mirrored(mirrors)), "warnings": warnings, "part": change.part_of_fund}

    note = _(
        "Each holder gets as many side shares as they hold. The activation day's purchases get main shares only, and "
        "its redeemers keep their side shares. Have this approved before that day's NAV is verified."
    )
    return previewed_page(
        request, form, PROPOSAL, foresee, title=_("Open a side pocket"), lead=f"{fund.code} {fund}", note=note
    )


@for_operators
def pay(request: HttpRequest, pk: int) -> HttpResponse:
    found, today = _live(pk), clock.today()
    form = DisposalForm(request, found, disposed_on=today, pays_on=load_calendar().after(max(today, adjustment_day())))

    def foresee() -> dict[str, Any]:
        sale = form.change()
        paying.check_sale(sale, today)
        frozen = frozen_accounts(codes_of(found), adjustment_day())
        text = _("These accounts have frozen or pledged side shares, whose cash is held back: %(accounts)s")
        warnings = [text % {"accounts": named(frozen)}] if frozen else []
        if paying.paid_so_far(found) + sale.net > found.book_value * (1 + USUAL_GAP):
            text = _("The payments come to more than the assets’ book value, ¥%(value)s. Check the proceeds.")
            warnings.append(text % {"value": f"{found.book_value:,}"})
        return {"preview": preview(paying.payments(found, sale.net)), "warnings": warnings}

    note = _(
        "The proceeds less the costs go to the classes by their net assets at activation, and within each class by "
        "shares. Holders keep their side shares until the pocket is closed."
    )
    return previewed_page(request, form, PROPOSAL, foresee, title=_("Pay a disposal"), lead=_lead(found), note=note)


@for_operators
def close(request: HttpRequest, pk: int) -> HttpResponse:
    found = _live(pk)
    form = Confirmation(request, CloseSidePocket(pk))

    def foresee() -> dict[str, Any]:
        form.change().check()
        return {"preview": preview(paying.cancellations(found))}

    note = _(
        "The side shares are cancelled for no money, and nothing can be paid afterwards. Pay every disposal first."
    )
    return previewed_page(
        request, form, PROPOSAL, foresee, title=_("Close a side pocket"), lead=_lead(found), note=note
    )


def _live(pk: int) -> SidePocket:
    return paying.live_pocket(get_object_or_404(SidePocket, pk=pk).pk)


def _lead(found: SidePocket) -> str:
    return f"{found.fund_id} {found.fund} · {found.opened_on}"
