"""All that waits, the disagreements, and what is out of the ordinary."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_safe

from core.approvals import propose
from core.roles import READERS, Role
from registry.changes.navs import FigureChange, OverrideCustodian, WithdrawFigure
from registry.navs import ENTERERS, enter_nav
from registry.navs.desk import backlogs, classes_for, disagreements
from web.access import allow, user_of
from web.console.navs.forms import FigureChangeForm, SpecialNavForm
from web.errors import refusals_on
from web.exports import export, wants_export
from web.templatetags.figures import nav

VISITORS = (*READERS, Role.PUBLISHER, Role.CUSTODIAN)
DISAGREEMENTS_SHOWN = 50
takes_a_form = require_http_methods(["GET", "HEAD", "POST"])


@allow(*VISITORS)
@require_safe
def desk(request: HttpRequest) -> HttpResponseBase:
    user = user_of(request)
    classes = classes_for(user).in_bulk()
    disagreed = disagreements(classes)
    if wants_export(request):
        columns = [_("Class code"), _("Date"), _("Manager’s figure"), _("Custodian’s figure"), _("State of the figure")]
        rows = [
            (
                each.share_class.code,
                each.day,
                each.value,
                each.row.custodian_figure if each.row else None,
                _("Disputed") if each.is_disputed else _("Overridden"),
            )
            for each in disagreed
        ]
        return export(request, _("Disagreements"), columns, rows)
    context = {
        "backlogs": backlogs(classes),
        "disagreements": disagreed[:DISAGREEMENTS_SHOWN],
        "has_more": len(disagreed) > DISAGREEMENTS_SHOWN,
        "may_enter": user.has_role(*ENTERERS),
        "is_custodian": user.has_role(Role.CUSTODIAN),
    }
    return render(request, "console/navs/desk.html", context)


@allow(*ENTERERS)
@takes_a_form
def special(request: HttpRequest) -> HttpResponse:
    form = SpecialNavForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with refusals_on(form):
            stored = enter_nav(by=user_of(request), **form.cleaned_data)
            message = _("The NAV is saved as %(nav)s. It is used once the custodian has verified it.")
            messages.success(request, message % {"nav": nav(stored)})
            return redirect("console:nav-class", form.cleaned_data["share_class"].code)
    context = {
        "form": form,
        "title": _("Enter a special NAV"),
        "lead": _("A half-year’s end on a closed day, swing pricing, or raised precision"),
        "button": _("Save the NAV"),
    }
    return render(request, "console/navs/form.html", context)


@allow(*ENTERERS)
@takes_a_form
def override(request: HttpRequest) -> HttpResponse:
    lead = _("For a deadlock. Once a reviewer approves, the figure is used and published, and the disagreement is kept")
    return _propose(request, OverrideCustodian, lead)


@allow(*ENTERERS)
@takes_a_form
def withdraw(request: HttpRequest) -> HttpResponse:
    lead = _("For a wrong figure that no run has used. Once a reviewer approves, it can be corrected")
    return _propose(request, WithdrawFigure, lead)


def _propose(request: HttpRequest, change: type[FigureChange], lead: str) -> HttpResponse:
    form = FigureChangeForm(request.POST if request.method == "POST" else None, initial=request.GET.dict())
    if form.is_valid():
        with refusals_on(form):
            given = form.cleaned_data
            approval = propose(change(given["share_class"].code, given["day"]), user_of(request), given["reason"])
            return redirect("console:approval", approval.pk)
    context = {"form": form, "title": _(change.title), "lead": lead, "button": _("Propose the change")}
    return render(request, "console/navs/form.html", context)
