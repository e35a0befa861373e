"""Breaches: the list, and each one's cause, notice and reply."""

from django import forms
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe

from core import clock
from custody.instructions.seeing import funds_for
from custody.limits import evaluate
from custody.models.breaches import Breach
from custody.supervision.breaches import REPLIERS, decide_cause, give_notice, reply, supervises
from web.access import allow, user_of
from web.console.supervision.showing import VIEWERS, Shown
from web.errors import refusals_on
from web.exports import export, wants_export
from web.paging import paginate


class CauseForm(forms.Form):
    cause = forms.ChoiceField(label=_("Cause of the breach"), choices=Breach.Cause.choices, widget=forms.RadioSelect)


class LetterForm(forms.Form):
    text = forms.CharField(label=_("What you write"), max_length=5000, widget=forms.Textarea({"rows": 4}))


@allow(*VIEWERS)
@require_safe
def breaches(request: HttpRequest) -> HttpResponseBase:
    found = Breach.objects.filter(fund__in=funds_for(user_of(request))).select_related("fund")
    if wants_export(request):
        columns = [_("Fund"), _("Investment limit"), _("First day in breach"), _("Cause of the breach"), _("Cure by")]
        rows = [
            (each.fund_id, each.name_in(get_language() or ""), each.began_on, each.get_cause_display(), *_end(each))
            for each in found.order_by("began_on", "id")
        ]
        return export(request, "breaches", [*columns, _("Cured on")], rows)
    context = {"page": paginate(request, found, ["-began_on", "-id"], size=50), "today": clock.today()}
    return render(request, "console/supervision/breaches.html", context)


def _end(breach: Breach) -> tuple[object, object]:
    return breach.cure_by, _("Withdrawn after a correction") if breach.is_withdrawn else breach.ended_on


@allow(*VIEWERS)
def breach(request: HttpRequest, pk: int) -> HttpResponse:
    user, step = user_of(request), request.POST.get("step")
    found = get_object_or_404(Breach.objects.filter(fund__in=funds_for(user)), pk=pk)
    initial = {"cause": found.cause or found.suggested_cause}
    cause = CauseForm(request.POST if step == "cause" else None, initial=initial)
    letter = LetterForm(request.POST if step in ("notice", "reply") else None)
    if cause.is_valid():
        decide_cause(pk, Breach.Cause(cause.cleaned_data["cause"]), user)
        return redirect("console:breach", pk)
    if letter.is_valid():
        with refusals_on(letter):
            (give_notice if step == "notice" else reply)(pk, letter.cleaned_data["text"], user)
            return redirect("console:breach", pk)
    letters = list(found.letters.select_related("written_by"))
    decides = supervises(user, found) and not found.is_withdrawn
    readings = (each for each in evaluate(found.fund_id, found.began_on) if each.limit.id == found.limit_id)
    context = {
        "breach": found,
        "name": found.name_in(get_language() or ""),
        "first": next(map(Shown, readings), None),
        "today": clock.today(),
        "letters": letters,
        "cause_form": cause if decides else None,
        "letter_form": letter,
        "gives_notice": decides and found.cause,
        "replies": letters and user.has_role(*REPLIERS),
    }
    return render(request, "console/supervision/breach.html", context)
