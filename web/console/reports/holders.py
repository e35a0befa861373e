"""The register of holders."""

from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_safe

from core import clock
from core.masking import masked
from core.problems import Refused
from core.roles import Role
from funds.models import ShareClass
from funds.operations import load_calendar
from registry.choices import DocumentType, InvestorType
from registry.registrar import last_posted_run, next_trade_date, the_registrar
from registry.reports.holders import HolderRegister
from web.access import allow, user_of
from web.console import READERS
from web.exports import export, wants_export
from web.fields import CodeField, DayField
from web.numbers import reveal
from web.paging import Page

HOLDERS_A_PAGE = 50
WHOLE_FUND = "fund-"


class HolderFilter(forms.Form):
    of = forms.ChoiceField(label=gettext_lazy("Fund or class"))
    day = DayField(label=gettext_lazy("At the close of"))
    account = CodeField(label=gettext_lazy("Account starts with"), required=False, max_length=64)

    def __init__(self, request: HttpRequest) -> None:
        self.classes: dict[str, list[ShareClass]] = {}
        labels = {}
        for each in ShareClass.objects.select_related("fund").order_by("fund_id", "code"):
            self.classes.setdefault(WHOLE_FUND + each.fund_id, []).append(each)
            self.classes[each.code] = [each]
            labels[WHOLE_FUND + each.fund_id] = _("%(fund)s, all classes") % {"fund": each.fund}
            labels[each.code] = f"\u3000{each.code} {each}"
        run = last_posted_run()
        defaults = {"of": next(iter(labels), ""), "day": max(clock.today(), run.confirmed_on if run else date.min)}
        super().__init__(defaults | {name: value for name, value in request.GET.dict().items() if value})
        self.fields["of"].choices = list(labels.items())  # type: ignore[attr-defined]


@allow(*READERS)
@require_safe
def holders(request: HttpRequest) -> HttpResponseBase:
    filters = HolderFilter(request)
    context: dict[str, Any] = {"filters": filters}
    if filters.is_valid():
        classes, day = filters.classes[filters.cleaned_data["of"]], filters.cleaned_data["day"]
        register = HolderRegister([each.code for each in classes], day, filters.cleaned_data["account"])
        if wants_export(request):
            return export_register(request, register, classes)
        context |= _shown(request, register, classes)
    elif wants_export(request):
        raise Refused(_("Choose a fund and a date first."))
    return render(request, "console/reports/holders.html", context)


def _shown(request: HttpRequest, register: HolderRegister, classes: list[ShareClass]) -> dict[str, Any]:
    page, totals, calendar = _page(request, register), register.totals(), load_calendar()
    total, due, first_day = _together(totals, classes), next_trade_date(calendar), the_registrar().first_day
    types, document_types = dict(InvestorType.choices), dict(DocumentType.choices)
    return {
        "day": register.day,
        "classes": list(zip(classes, totals, strict=True)),
        "total": total,
        "page": page,
        "holders": [
            {
                "holder": each,
                "type": types[each.investor_type],
                "document_type": document_types.get(each.document_type, ""),
                "document": masked(each.document_number),
                "shares": (shares := _together(each.by_class, classes)),
                "percent": shares * 100 / total,
            }
            for each in page.rows
        ],
        "uncleared": due if register.day >= calendar.after(due) else None,
        "taken_over_on": first_day if register.day < calendar.before(first_day) else None,
    }


def _together(by_class: list[Decimal], classes: list[ShareClass]) -> Decimal:
    """Over several classes, a share counts by its weight."""
    if len(classes) == 1:
        return by_class[0]
    return sum((shares * each.weight for shares, each in zip(by_class, classes, strict=True)), Decimal(0))


def _page(request: HttpRequest, register: HolderRegister) -> Page[Any]:
    backward = "before" in request.GET
    cursor = request.GET.get("before" if backward else "after", "")
    found, last = register.beyond(cursor, HOLDERS_A_PAGE, backward=backward)
    onward = [last] if last else []
    back = [found[0].account if found else cursor] if cursor else []
    goes_on = bool(last) and len(found) < HOLDERS_A_PAGE
    return Page(found[::-1], onward, back, goes_on) if backward else Page(found, back, onward, goes_on)


def export_register(request: HttpRequest, register: HolderRegister, classes: list[ShareClass]) -> HttpResponseBase:
    """With whole document numbers for the custodian, who must have them, and for the roles that need them."""
    types = {value: str(label) for value, label in (*InvestorType.choices, *DocumentType.choices)}
    apart = len(classes) if len(classes) > 1 else 0
    columns = [_("Fund account"), _("Name"), _("Investor type"), _("Document type"), _("Document number"), _("Shares")]
    write = reveal(user_of(request), f"{classes[0].fund_id} {register.day}", Role.CUSTODIAN)
    rows = (
        (
            *(each.account, each.name, types[each.investor_type], types.get(each.document_type)),
            *(write(each.document_number), _together(each.by_class, classes), *each.by_class[:apart]),
        )
        for each in register.everyone()
    )
    name = f"{_('Register of holders')} {classes[0].fund if apart else classes[0]} {register.day}"
    return export(request, name, [*columns, *(f"{each.code} {each}" for each in classes[:apart])], rows)
