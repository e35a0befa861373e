"""One class's unpublished figures, verified and published by range."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date

from django.contrib import messages
from django.core.exceptions import BadRequest
from django.db.models import prefetch_related_objects
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from core.models import User
from core.problems import Refused
from core.roles import Role
from funds.models import Nav, ShareClass
from registry.navs import Figure
from registry.navs.desk import classes_for
from registry.navs.figures import model_of
from registry.navs.flags import Finding
from registry.navs.verifying import Batch, Waiting, publish_range, verify_range
from web.access import allow, user_of
from web.console.navs.desk import VISITORS
from web.console.navs.forms import RangeForm
from web.exports import export, wants_export
from web.paging import paginate

PAGE_SIZE = 100
Operation = Callable[[ShareClass, date | None, date | None, str, User, str], int]


@allow(*VISITORS)
@require_safe
def waiting(request: HttpRequest, code: str) -> HttpResponseBase:
    user = user_of(request)
    share_class = get_object_or_404(classes_for(user), code=code)
    form = RangeForm(request.GET)
    if not form.is_valid():
        return render(request, "console/navs/class.html", {"share_class": share_class, "form": form})
    found = Waiting(share_class, *form.days())
    findings, listed, rows = found.findings, found.figures, found.rows
    if form.cleaned_data["flagged"]:
        listed = Batch(listed, findings).flagged
        rows = rows.filter(day__in=[each.day for each in listed])
    if wants_export(request):
        return _export(request, share_class, listed, findings)
    page = paginate(request, rows, ["-day"], size=PAGE_SIZE)
    # The rows are drawn from the reading that the digests stand for, whatever has been entered since.
    by_day = {each.day: each for each in listed}
    shown = [by_day[row.day] for row in page.rows if row.day in by_day]
    _load_enterers(shown)
    context = {
        "share_class": share_class,
        "form": form,
        "page": page,
        "rows": [(figure, findings.get(figure.key)) for figure in shown],
        "to_verify": found.to_verify(user),
        "to_publish": found.to_publish(user),
    }
    return render(request, "console/navs/class.html", context)


def _load_enterers(figures: Sequence[Figure]) -> None:
    prefetch_related_objects([each.row for each in figures if each.row], "entered_by")


@allow(Role.CUSTODIAN)
@require_POST
def verify(request: HttpRequest, code: str) -> HttpResponse:
    return _act(request, code, verify_range, _("Figures verified: %(count)s."))


@allow(Role.PUBLISHER)
@require_POST
def publish(request: HttpRequest, code: str) -> HttpResponse:
    return _act(request, code, publish_range, _("Figures published: %(count)s."))


def _act(request: HttpRequest, code: str, operation: Operation, done: str) -> HttpResponse:
    user, form = user_of(request), RangeForm(request.GET)
    share_class = get_object_or_404(classes_for(user), code=code)
    if not form.is_valid():
        raise BadRequest("The range of days is not valid")
    try:
        count = operation(
            share_class, *form.days(), request.POST.get("seen", ""), user, request.POST.get("checked", "")
        )
    except Refused as refusal:
        messages.warning(request, str(refusal))
        return redirect(reverse("console:nav-class", args=[code], query=request.GET))
    messages.success(request, done % {"count": count})
    return redirect("console:nav-desk")


def _export(
    request: HttpRequest, share_class: ShareClass, figures: Sequence[Figure], findings: Mapping[str, Finding]
) -> HttpResponseBase:
    _load_enterers(figures)
    is_nav = model_of(share_class) is Nav
    columns = [_("Class code"), _("Date")]
    columns += [_("NAV"), _("Cumulative NAV"), _("Dividend per share")] if is_nav else [share_class.income_label]
    columns += [_("Custodian’s figure"), _("Entered by"), _("State of the figure"), _("Flags")]
    rows = [
        (
            share_class.code,
            each.day,
            each.value,
            *(each.stated if is_nav else ()),
            row.custodian_figure,
            row.entered_by.username if row.entered_by else None,
            _("Verified") if each.verified_at else _("Disputed") if each.is_disputed else _("Awaiting the custodian"),
            "; ".join(flag.text for flag in findings[each.key].flags),
        )
        for each in figures
        if (row := each.row)
    ]
    return export(request, f"{_('NAV desk')} {share_class.code}", columns, rows)
