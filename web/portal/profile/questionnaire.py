from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from core import clock
from core.roles import Role
from registry import suitability
from registry.questionnaire import QUESTIONS
from web.access import allow, next_page, user_of
from web.errors import refusals_on
from web.portal.common import own_account


class Questionnaire(forms.Form):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for number, (key, question) in enumerate(QUESTIONS.items(), start=1):
            self.fields[key] = forms.TypedChoiceField(
                label=f"{number}. {_(question.text)}",
                choices=list(enumerate(map(_, question.answers), start=1)),
                coerce=int,
                widget=forms.RadioSelect,
            )


@allow(Role.INVESTOR)
def questionnaire(request: HttpRequest) -> HttpResponse:
    account = own_account(request).number
    form = Questionnaire(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with refusals_on(form):
            result = suitability.assess(user_of(request), account, form.cleaned_data, clock.today())
            facts = {"level": suitability.LEVEL_LABELS[result.level], "day": result.valid_through.isoformat()}
            messages.success(request, _("Your risk level is “%(level)s”. It is valid through %(day)s.") % facts)
            return redirect(next_page(request) or "portal:profile")
    return render(request, "portal/profile/questionnaire.html", {"form": form, "is_detour": bool(next_page(request))})
