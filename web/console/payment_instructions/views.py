"""Payment instructions: the list, one instruction, and each step of its way."""

from collections.abc import Callable
from typing import Any

from django.core.exceptions import BadRequest
from django.forms import Form
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop
from django.views.decorators.http import require_POST, require_safe

from core import audit, clock
from core.roles import READERS, Role
from custody.instructions import operations
from custody.instructions.payables import payables
from custody.instructions.printing import instruction_pdf, sections_of
from custody.instructions.seeing import funds_for, instructions_for
from custody.instructions.signers import SIGNING_ROLES
from custody.models import PaymentInstruction
from web.access import allow, user_of
from web.console.payment_instructions import forms
from web.downloads import saved_as
from web.errors import refusals_on
from web.exports import export, wants_export
from web.paging import paginate

ROWS_A_PAGE = 50
for_visitors = allow(*READERS, Role.CUSTODIAN)


@for_visitors
@require_safe
def instructions(request: HttpRequest) -> HttpResponseBase:
    user = user_of(request)
    funds = funds_for(user)
    filters = forms.InstructionFilter(request.GET, funds)
    filters.full_clean()
    chosen = {key: value for key, value in filters.cleaned_data.items() if value}
    found = instructions_for(user).filter(**chosen)
    if wants_export(request):
        columns = [_("Instruction number"), _("Fund"), _("Purpose of the payment"), _("Amount in figures")]
        columns += [_("Amount in capitals"), _("Value date"), _("Payee"), _("Bank account number"), _("Status")]
        return export(request, _("Payment instructions"), columns, map(_cells, found.order_by("-pk").iterator()))
    funds = funds.filter(pk=chosen["fund"].pk) if "fund" in chosen else funds
    owed = payables(funds) if user.has_role(*READERS) else []
    context = {
        "filters": filters,
        "page": paginate(request, found, ("-pk",), size=ROWS_A_PAGE),
        "owed": owed[:ROWS_A_PAGE],
        "owed_count": len(owed),
        "now": clock.now(),
        "may_draft": user.has_role(Role.OPERATOR),
    }
    return render(request, "console/payment_instructions/list.html", context)


def _cells(each: PaymentInstruction) -> list[Any]:
    head = [each.number, str(each.fund), each.purpose, each.amount, each.capitals, each.arrives_by.date()]
    return [*head, each.payee_name, each.payee_number, each.get_state_display()]


@allow(Role.OPERATOR)
@require_POST
def draft(request: HttpRequest) -> HttpResponse:
    form = forms.DraftForm(request.POST)
    if not form.is_valid():
        raise BadRequest("A draft names a fund, a source and its id")
    drafted = operations.draft(**form.cleaned_data, by=user_of(request), now=clock.now())
    return redirect("console:payment-instruction", drafted.pk)


@for_visitors
@require_safe
def instruction(request: HttpRequest, instruction_id: int) -> HttpResponse:
    return _page(request, instruction_id)


@for_visitors
@require_safe
def printed(request: HttpRequest, instruction_id: int) -> HttpResponse:
    found = _visible(request, instruction_id)
    audit.record(user_of(request), gettext_noop("Printed a payment instruction"), found.number)
    headers = saved_as(f"{found.number}.pdf")
    return HttpResponse(instruction_pdf(found), content_type="application/pdf", headers=headers)


@allow(*SIGNING_ROLES)
@require_POST
def sign(request: HttpRequest, instruction_id: int) -> HttpResponse:
    return _step(request, instruction_id, operations.sign, Form(request.POST), accept_late="late" in request.POST)


@allow(*SIGNING_ROLES)
@require_POST
def withdraw(request: HttpRequest, instruction_id: int) -> HttpResponse:
    return _step(request, instruction_id, operations.withdraw, forms.WithdrawalForm(request.POST))


@allow(Role.CUSTODIAN)
@require_POST
def execute(request: HttpRequest, instruction_id: int) -> HttpResponse:
    return _step(request, instruction_id, operations.execute, forms.ExecutionForm(request.POST))


@allow(Role.CUSTODIAN)
@require_POST
def refuse(request: HttpRequest, instruction_id: int) -> HttpResponse:
    return _step(request, instruction_id, operations.refuse, forms.RefusalForm(request.POST))


def _visible(request: HttpRequest, instruction_id: int) -> PaymentInstruction:
    return get_object_or_404(instructions_for(user_of(request)), pk=instruction_id)


def _step(
    request: HttpRequest, instruction_id: int, operation: Callable[..., object], form: Form, **more: bool
) -> HttpResponse:
    _visible(request, instruction_id)
    if form.is_valid():
        with refusals_on(form):
            operation(instruction_id, user_of(request), clock.now(), **form.cleaned_data, **more)
            return redirect("console:payment-instruction", instruction_id)
    return _page(request, instruction_id, form)


def _page(request: HttpRequest, instruction_id: int, sent: Form | None = None) -> HttpResponse:
    found, user, now = _visible(request, instruction_id), user_of(request), clock.now()
    context: dict[str, Any] = {"instruction": found, "sections": sections_of(found), "sent": sent}

    def offer(name: str, kind: type[Form]) -> None:
        context[name] = sent if isinstance(sent, kind) else kind()

    if found.state in found.OPEN:
        context["outdated"] = operations.why_outdated(found)
        if operations.may_withdraw(found, user, now):
            offer("withdrawal", forms.WithdrawalForm)
        if found.state == found.State.SIGNED and operations.is_custodian_of(found, user):
            offer("execution", forms.ExecutionForm)
            offer("refusal", forms.RefusalForm)
    if found.state == found.State.DRAFT and user.has_role(*SIGNING_ROLES) and not context["outdated"]:
        arrival = operations.value_if_signed(found, now)
        context["signing"] = {
            "why_not": operations.why_not_sign(found, user, now),
            "late_arrival": arrival if arrival > found.due_at else None,
        }
    return render(request, "console/payment_instructions/instruction.html", context)
