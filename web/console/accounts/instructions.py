"""What distributors have asked for that needs two of the staff."""

from contextlib import suppress

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe

from core.problems import Refused
from core.roles import READERS, Role
from registry.changes.instructions import ACCEPT, TURN_DOWN, DecideInstruction, request_lines
from registry.models import Instruction
from web.access import allow, user_of
from web.console.accounts.common import ROWS_A_PAGE, account_or_404, next_to_clear, proposal
from web.numbers import record_viewing
from web.paging import paginate


class AnswerForm(forms.Form):
    answer = forms.ChoiceField(
        label=_("The registrar's answer"), choices=[("accept", _(ACCEPT)), ("decline", _(TURN_DOWN))]
    )
    note = forms.CharField(label=_("Evidence on file, or why it is turned down"), max_length=1000)


@allow(*READERS)
@require_safe
def instructions(request: HttpRequest) -> HttpResponse:
    waiting = Instruction.objects.filter(state=Instruction.State.WITH_STAFF).select_related("distributor")
    page = paginate(request, waiting, ["trade_date", "id"], size=ROWS_A_PAGE)
    return render(request, "console/accounts/instructions.html", {"page": page})


@allow(Role.OPERATOR)
def answer(request: HttpRequest, instruction_id: int) -> HttpResponse:
    instruction = get_object_or_404(Instruction, pk=instruction_id, state=Instruction.State.WITH_STAFF)
    form = AnswerForm(request.POST or None)
    if form.is_valid():
        change = DecideInstruction(instruction_id, form.cleaned_data["answer"] == "accept", form.cleaned_data["note"])
        if response := proposal(request, form, change):
            return response
    lines = []
    with suppress(Refused):
        lines = request_lines(instruction)
    if any(line.label in DecideInstruction.private_labels for line in lines):
        record_viewing(user_of(request), instruction.account)
    context = {"instruction": instruction, "lines": lines, "form": form, "day": next_to_clear()}
    return render(
        request, "console/accounts/instruction.html", context | {"account": account_or_404(instruction.account)}
    )
