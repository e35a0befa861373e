"""The registers of holders that go to the custodian."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST, require_safe

from core import clock
from core.models import User
from core.roles import READERS, Role
from custody.instructions.seeing import funds_for
from custody.registers import ASKED_FOR, ask_for, check_receivable, funds_in_custody, receive, registers_of
from funds.models import Fund
from registry.reports.holders import HolderRegister
from web.access import allow, user_of
from web.console.reports.holders import export_register
from web.errors import refusals_on
from web.fields import DayField

ASKERS = (Role.OPERATOR, Role.CUSTODIAN)


class RequestForm(forms.Form):
    day = DayField(label=gettext_lazy("At the close of"))
    occasion = forms.ChoiceField(label=gettext_lazy("Occasion"), choices=[(each, each.label) for each in ASKED_FOR])

    def __init__(self, user: User, *args: Any) -> None:
        super().__init__(*args)
        funds = funds_for(user) if user.has_role(Role.OPERATOR) else funds_in_custody(user)
        self.fields["fund"] = forms.ModelChoiceField(
            funds.filter(launch=Fund.Launch.GOES_AHEAD), label=_("Fund"), empty_label=None
        )
        self.order_fields(["fund"])


@allow(*READERS, Role.CUSTODIAN)
@require_safe
def registers(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    return _page(request, RequestForm(user) if user.has_role(*ASKERS) else None)


@allow(*ASKERS)
@require_POST
def ask(request: HttpRequest) -> HttpResponse:
    form = RequestForm(user_of(request), request.POST)
    if form.is_valid():
        with refusals_on(form):
            ask_for(**form.cleaned_data, by=user_of(request), today=clock.today())
            messages.success(request, _("The register is on the custodian’s desk."))
            return redirect("console:registers")
    return _page(request, form)


@allow(Role.CUSTODIAN)
@require_POST
def download(request: HttpRequest, code: str, day: str, occasion: str) -> HttpResponseBase:
    user = user_of(request)
    owed = registers_of(funds_in_custody(user).filter(code=code), clock.today())
    if not (found := next((each for each in owed if (str(each.day), each.occasion) == (day, occasion)), None)):
        raise Http404
    check_receivable(found, user)
    classes = list(found.fund.classes.all())
    # The file comes first, so that one which could not be made is not recorded as received.
    response = export_register(request, HolderRegister([each.code for each in classes], found.day), classes)
    receive(found, user)
    return response


def _page(request: HttpRequest, form: RequestForm | None) -> HttpResponse:
    user = user_of(request)
    owed = registers_of(funds_for(user), clock.today())
    context = {"registers": owed, "form": form, "receives": user.has_role(Role.CUSTODIAN)}
    return render(request, "console/custodian/registers.html", context)
