"""Entering a day's NAVs, and verifying them."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from core.models import User
from core.problems import Refused
from core.roles import Role
from funds.operations import load_calendar
from registry.navs import ENTERERS, Figure, enter_figures, verify_figures
from registry.navs.figures import Finality
from registry.navs.flags import examine
from web.access import allow, user_of
from web.console import READERS
from web.console.day.forms import DayChoice, FiguresForm
from web.console.day.standing import Standing
from web.console.day.views import standing_asked_for
from web.errors import refusals_on
from web.exports import export, wants_export
from web.templatetags.figures import moment


@allow(*READERS, Role.PUBLISHER, Role.CUSTODIAN)
@require_safe
def navs(request: HttpRequest) -> HttpResponseBase:
    day = standing_asked_for(request)
    if wants_export(request):
        return _export(request, day)
    return _page(request, day, FiguresForm(day.figures))


@allow(*ENTERERS)
@require_POST
def enter(request: HttpRequest) -> HttpResponse:
    day = standing_asked_for(request)
    form = FiguresForm(day.figures, request.POST)
    if form.is_valid():
        with refusals_on(form):
            if count := enter_figures(day.trade_date, form.typed(), user_of(request)):
                message = _("Figures saved: %(count)s. They are used once the custodian has verified them.")
                messages.success(request, message % {"count": count})
            else:
                messages.info(request, _("No figure was changed."))
            return _back(day)
    return _page(request, day, form)


@allow(Role.CUSTODIAN)
@require_POST
def verify(request: HttpRequest) -> HttpResponse:
    day = standing_asked_for(request)
    seen = {key: shown for key, _sign, shown in (each.partition("=") for each in request.POST.getlist("seen"))}
    try:
        if count := verify_figures(day.trade_date, seen, user_of(request)):
            messages.success(request, _("Figures verified: %(count)s.") % {"count": count})
        else:
            messages.info(request, _("Nothing was verified. Tick the figures that agree with yours."))
    except Refused as refusal:
        messages.warning(request, str(refusal))
    return _back(day)


def _back(day: Standing) -> HttpResponse:
    return redirect(reverse("console:navs", query={"day": day.trade_date.isoformat()}))


def _shown_to(user: User, day: Standing) -> list[Figure]:
    """An unverified figure is not public, so a custodian sees its own funds' alone."""
    sees_all = user.has_role(*READERS, *ENTERERS)
    return [figure for figure in day.figures if sees_all or figure.is_in_custody_of(user)]


def _page(request: HttpRequest, day: Standing, form: FiguresForm) -> HttpResponse:
    user = user_of(request)
    may_enter = user.has_role(*ENTERERS) and day.trade_date <= day.now.date()
    rows: list[dict[str, Any]] = []
    figures, calendar = _shown_to(user, day), load_calendar()
    findings, finality = examine(figures, calendar), Finality(calendar)
    for figure in figures:
        field = form[figure.key]
        stands = finality.why_final(figure) and not field.errors
        awaits = figure.row and not figure.verified_at
        may_verify = awaits and figure.is_in_custody_of(user) and not figure.was_entered_by(user)
        rows.append(
            {
                "figure": figure,
                "finding": findings.get(figure.key),
                "field": field if may_enter and not stands else None,
                "seen": f"{figure.key}={figure.shown}" if may_verify else "",
            }
        )
    context = {
        "day": day,
        "choice": DayChoice(initial={"day": day.trade_date}),
        "form": form,
        "rows": rows,
        "may_save": any(row["field"] is not None for row in rows),
        "may_publish": user.has_role(Role.PUBLISHER)
        and any(each.verified_at and each.has_come and not each.published_at for each in figures),
        "may_verify": any(row["seen"] for row in rows),
    }
    return render(request, "console/day/navs.html", context)


def _export(request: HttpRequest, day: Standing) -> HttpResponseBase:
    columns = [_("Class code"), _("Fund"), _("Date"), _("NAV"), _("Income per 10,000 shares"), _("Previous figure")]
    columns += [_("Entered by"), _("Verified at"), _("Cumulative NAV"), _("Dividend per share")]
    rows = [
        (
            figure.share_class.code,
            str(figure.share_class),
            figure.day,
            *((None, figure.value) if figure.is_income else (figure.value, None)),
            figure.previous,
            figure.row.entered_by.username if figure.row and figure.row.entered_by else None,
            moment(figure.verified_at) if figure.verified_at else None,
            *figure.stated,
        )
        for figure in _shown_to(user_of(request), day)
    ]
    return export(request, f"{_('NAVs')} {day.trade_date}", columns, rows)
