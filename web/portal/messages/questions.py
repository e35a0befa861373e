"""A holder's questions and complaints."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext_lazy as _

from core.roles import Role
from registry.models import Question
from registry.questions import LONGEST_TEXT, ask
from web.access import allow, user_of
from web.errors import refusals_on
from web.paging import paginate
from web.portal.common import own_account

PAGE_SIZE = 10


class QuestionForm(forms.Form):
    kind = forms.ChoiceField(
        label=_("What is it?"), choices=Question.Kind.choices, initial=Question.Kind.QUESTION, widget=forms.RadioSelect
    )
    text = forms.CharField(
        label=_("What would you like to tell us?"),
        help_text=_("Name the fund and the date if you can. Never give a password or a one-time code."),
        widget=forms.Textarea({"rows": 6, "maxlength": LONGEST_TEXT}),
    )


@allow(Role.INVESTOR)
def questions(request: HttpRequest) -> HttpResponse:
    account = own_account(request)
    form = QuestionForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with refusals_on(form):
            ask(account.number, **form.cleaned_data, by=user_of(request))
            messages.success(request, _("We have received it. The answer will come to your messages."))
            return redirect("portal:questions")
    page = paginate(request, account.questions.all(), ["-id"], size=PAGE_SIZE)
    return render(request, "portal/messages/questions.html", {"form": form, "page": page})


@allow(Role.INVESTOR)
def question(request: HttpRequest, question_id: int) -> HttpResponse:
    asked = get_object_or_404(Question, account=own_account(request), pk=question_id)
    return render(request, "portal/messages/question.html", {"question": asked})
