"""The trading calendar."""

import re
from calendar import Calendar
from datetime import date
from typing import Any

from django import forms
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from core.tables import Date, Unreadable
from funds.operations import load_calendar
from registry.changes.business import CalendarChange
from registry.closures import YEARS, closures_of
from registry.registrar import last_posted_run, next_trade_date
from web.console.closures.views import moves_to_come
from web.console.funds.proposing import ProposalForm, for_operators, for_readers, is_operator, proposed
from web.errors import refusals_on
from web.exports import export, wants_export


class ClosuresForm(ProposalForm):
    closures = forms.CharField(
        label=_("Weekdays closed"),
        max_length=10_000,
        widget=forms.Textarea({"rows": 20}),
        help_text=_("All of the year's, one a line, such as 2027-10-01 or 2027年10月1日."),
    )
    year: int

    def clean_closures(self) -> list[str]:
        days, faults = set(), []
        for word in re.split(r"[\s,;，；、]+", self.cleaned_data["closures"]):
            try:
                days.add(Date().read(word))
            except Unreadable as error:
                faults.append(str(error))
        if faults:
            raise forms.ValidationError(faults)
        return sorted(day.isoformat() for day in days if day)

    def change(self) -> CalendarChange:
        return CalendarChange(self.year, self.cleaned_data["closures"])


@for_readers
def calendar(request: HttpRequest) -> HttpResponseBase:
    known = load_calendar()
    asked = [each for each in known.years if str(each) == request.GET.get("year")]
    year = asked[0] if asked else next_trade_date(known).year
    closures = sorted(day for day in known.closures if day.year == year)
    if wants_export(request):
        return export(request, f"{year} {gettext('Weekdays closed')}", [gettext("Date")], [(day,) for day in closures])
    last = last_posted_run()
    context = {
        "year": year,
        "years": sorted(known.years, reverse=True),
        "next_year": max(known.years, default=year - 1) + 1,
        "closures": closures,
        "working_days": len(known.working_days(date(year, 1, 1), date(year, 12, 31))),
        "months": [_month(year, month) for month in range(1, 13)],
        "fixed_through": last and last.confirmed_on,
        "is_operator": is_operator(request),
    }
    return render(request, "console/funds/calendar.html", context)


def _month(year: int, month: int) -> dict[str, Any]:
    weeks = Calendar().monthdatescalendar(year, month)
    days = [[day if day.month == month else None for day in week] for week in weeks]
    return {"first": date(year, month, 1), "weekdays": weeks[0], "weeks": days}


@for_operators
def change_calendar(request: HttpRequest, year: int) -> HttpResponse:
    if year not in YEARS:
        raise Http404
    form = ClosuresForm(request, closures="\n".join(map(str, closures_of(year) or ())))
    form.year = year
    context: dict[str, Any] = {"form": form, "year": year}
    if "preview" not in request.POST:
        if response := proposed(request, form):
            return response
    elif form.is_valid():
        with refusals_on(form):
            context |= moves_to_come(form.change())
    return render(request, "console/closures/change.html", context)
