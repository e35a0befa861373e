"""Holders' questions and complaints: what waits, and answering it."""

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext_lazy as _

from core import clock
from core.roles import READERS
from registry.models import MailOutage, Question
from registry.questions import ANSWERERS, LONGEST_TEXT, answer, waiting
from web.access import allow, user_of
from web.errors import refusals_on
from web.paging import paginate

PAGE_SIZE = 50


class AnswerForm(forms.Form):
    answer = forms.CharField(
        label=_("The answer"),
        help_text=_("It goes to the holder's messages and e-mail as plain text, and can't be changed afterwards."),
        widget=forms.Textarea({"rows": 8, "maxlength": LONGEST_TEXT}),
    )


@allow(*READERS)
def questions(request: HttpRequest) -> HttpResponse:
    is_answered = "answered" in request.GET
    shown = Question.objects.exclude(answered_at=None) if is_answered else waiting()
    rows = shown.select_related("account", "answered_by")
    page = paginate(request, rows, ["-id" if is_answered else "id"], size=PAGE_SIZE)
    today = clock.today()
    context = {
        "page": page,
        "rows": [(each, (today - each.asked_at.astimezone(clock.BEIJING).date()).days) for each in page.rows],
        "is_answered": is_answered,
        "outage": MailOutage.objects.first(),
    }
    return render(request, "console/questions/list.html", context)


@allow(*READERS)
def question(request: HttpRequest, question_id: int) -> HttpResponse:
    user, is_sent = user_of(request), request.method == "POST"
    may_answer = user.has_role(*ANSWERERS)
    asked = get_object_or_404(Question.objects.select_related("account", "answered_by"), pk=question_id)
    if is_sent and not may_answer:
        raise PermissionDenied
    form = AnswerForm(request.POST if is_sent else None)
    if form.is_valid():
        with refusals_on(form):
            answer(asked.pk, form.cleaned_data["answer"], user)
            messages.success(request, _("The answer is in the holder's messages."))
            return redirect("console:questions")
    # An answer that came second is shown back with its refusal, so that its words are not lost.
    shows_form = may_answer and (is_sent or not asked.answered_at)
    return render(request, "console/questions/question.html", {"question": asked, "form": form if shows_form else None})
