"""Payment files: making one, handing it to the bank, and marking what came of it."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST, require_safe

from core import clock
from core.models import Approval
from core.problems import Refused
from custody.changes.payouts import ApprovePaymentFile, propose_file
from custody.models import PaymentFile, Payout
from custody.payouts.collecting import collect_payouts
from custody.payouts.files import check_day, hand_out, mark_paid, mark_returned
from custody.payouts.standing import ahead_of_settlement, total_of
from funds.operations import load_calendar
from registry.review.large import PAID_WITHIN
from web.access import user_of
from web.console.funds.proposing import (
    PAGE_SIZE,
    ProposalForm,
    for_operators,
    for_readers,
    fund_or_all_choices,
    is_operator,
)
from web.console.payouts.lists import with_holder
from web.errors import refusals_on
from web.exports import export
from web.fields import DayField, FigureField
from web.paging import paginate


class FileForm(ProposalForm):
    due_by = DayField(label=gettext_lazy("Pay what is due by"))
    fund = forms.ChoiceField(label=gettext_lazy("Fund"), required=False, choices=fund_or_all_choices)
    cash = FigureField(
        label=gettext_lazy("Cash at hand, if it is short (yuan)"),
        required=False,
        help_text=gettext_lazy("The fund’s redemptions are then paid pro rata by account, and the rest stays owed."),
    )


class MarkForm(forms.Form):
    day = DayField(label=gettext_lazy("Date at the bank"))
    reason = forms.CharField(label=gettext_lazy("Why it was returned or not sent"), required=False, max_length=200)


@for_readers
@require_safe
def payment_files(request: HttpRequest) -> HttpResponse:
    page = paginate(request, PaymentFile.objects.all(), ("-id",), size=PAGE_SIZE)
    unmarked = Payout.objects.filter(state=Payout.State.FILED, file__in=page.rows).values_list("file", flat=True)
    context = {"page": page, "unmarked": set(unmarked.distinct()), "may_act": is_operator(request)}
    return render(request, "console/payouts/files.html", context)


@for_operators
def new_file(request: HttpRequest) -> HttpResponse:
    today = clock.today()
    form = FileForm(request, due_by=load_calendar().after(today, PAID_WITHIN))
    if form.is_valid():
        collect_payouts()
        with refusals_on(form):
            file, _approval = propose_file(user_of(request), today, **form.cleaned_data)
            return redirect("console:payment-file", file.pk)
    notes = [
        _("The file takes every payout that is due by then, except frozen money and holders with no bank account."),
        _("It can be downloaded once a colleague has approved it. If they decline, its payouts are free again."),
    ]
    context = {"form": form, "title": _("Make a payment file"), "notes": notes}
    return render(request, "console/proposal.html", context)


@for_readers
@require_safe
def payment_file(request: HttpRequest, pk: int) -> HttpResponse:
    file = get_object_or_404(PaymentFile, pk=pk)
    states = (Payout.State.FILED, Payout.State.PAID, Payout.State.RETURNED)
    unmarked, paid, returned = (total_of(file.payouts.filter(state=state)) for state in states)
    context = {
        "file": file,
        "page": paginate(request, with_holder(file.payouts.all()), ("id",), size=PAGE_SIZE),
        "approval": Approval.objects.filter(kind=ApprovePaymentFile.kind, subject=file.reference).first(),
        "unmarked": unmarked,
        "unsettled": total_of(ahead_of_settlement(file.payouts.filter(state=Payout.State.FILED))),
        "paid": paid,
        "returned": returned,
        "today": clock.today(),
        "form": MarkForm(initial={"day": clock.today()}),
        "may_mark": is_operator(request) and file.state == PaymentFile.State.APPROVED,
    }
    return render(request, "console/payouts/file.html", context)


@for_operators
@require_safe
def download(request: HttpRequest, pk: int) -> HttpResponseBase:
    file = get_object_or_404(PaymentFile, pk=pk)
    columns = [_("Payout reference"), _("Payee"), _("Bank account number"), _("Payee’s bank"), _("Sum to pay (yuan)")]
    columns += [_("Note for the bank"), _("Account"), _("Money due")]
    return export(request, file.reference, columns, map(_cells, hand_out(file)))


def _cells(each: Payout) -> list[object]:
    note = f"{each.reference} {each.share_class} {each.get_kind_display()}"
    return [each.reference, each.payee, each.bank_account, each.bank_name, each.amount, note, each.account, each.due_on]


@for_operators
@require_POST
def mark(request: HttpRequest, pk: int) -> HttpResponse:
    file, form, action = get_object_or_404(PaymentFile, pk=pk), MarkForm(request.POST), request.POST.get("action")
    ticked = [int(each) for each in request.POST.getlist("payout") if each.isdecimal() and len(each) < 19]
    ticked = list(file.payouts.filter(pk__in=ticked).values_list("pk", flat=True))
    try:
        if not form.is_valid():
            raise Refused(" ".join(f"{form[name].label}: {errors[0]}" for name, errors in form.errors.items()))
        if action != "all" and not ticked:
            raise Refused(_("Tick the payouts first."))
        day = form.cleaned_data["day"]
        if action == "returned":
            check_day(file, day, clock.today())
            count = mark_returned(user_of(request), ticked, day, form.cleaned_data["reason"])
        else:
            count = mark_paid(user_of(request), file, day, clock.today(), None if action == "all" else ticked)
    except Refused as refusal:
        messages.error(request, str(refusal))
    else:
        messages.success(request, _("Payouts marked: %(count)s.") % {"count": count})
    return redirect("console:payment-file", pk)
