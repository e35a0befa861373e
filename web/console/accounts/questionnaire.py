"""The risk questionnaire of a holder who answers it at the counter."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from core import clock
from core.roles import Role
from registry import suitability
from web.access import allow, next_page, user_of
from web.console.accounts.common import account_or_404
from web.errors import refusals_on
from web.portal.profile.questionnaire import Questionnaire


@allow(Role.OPERATOR)
def questionnaire(request: HttpRequest, number: str) -> HttpResponse:
    account, form = account_or_404(number), Questionnaire(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with refusals_on(form):
            suitability.assess(user_of(request), number, form.cleaned_data, clock.today())
            return redirect(page) if (page := next_page(request)) else redirect("console:account", number)
    return render(request, "console/accounts/questionnaire.html", {"account": account, "form": form})
