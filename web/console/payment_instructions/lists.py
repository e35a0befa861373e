"""The authorisation lists and the bank accounts. A custodian reads those of its own funds."""

from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from core import clock
from core.roles import READERS, Role
from custody.changes.instructions import Authorise, SetBankAccount
from custody.instructions.seeing import funds_for
from custody.models import Authorisation, BankAccount
from web.access import allow, user_of
from web.console.funds.proposing import proposal_page
from web.console.payment_instructions.forms import BankAccountForm, SignerForm
from web.exports import export, wants_export


@allow(*READERS, Role.CUSTODIAN)
@require_safe
def signers(request: HttpRequest) -> HttpResponseBase:
    user = user_of(request)
    entries = Authorisation.objects.filter(manager__in=funds_for(user).values("manager")).select_related("signer")
    entries = entries.order_by("manager", "signer__username", "-starts_on")
    if wants_export(request):
        columns = [_("Fund manager"), _("Signer"), _("Limit for one instruction (yuan)")]
        columns += [_("In force from"), _("Last day in force")]
        rows = entries.values_list("manager", "signer__username", "limit", "starts_on", "ends_on")
        return export(request, _("Authorisation lists"), columns, rows)
    context = {"entries": entries, "today": clock.today(), "may_change": user.has_role(*Authorise.proposers)}
    return render(request, "console/payment_instructions/signers.html", context)


@allow(*Authorise.proposers)
def change_signer(request: HttpRequest) -> HttpResponse:
    named = {key: request.GET.get(key) for key in ("manager", "signer", "limit", "ends_on")}
    form = SignerForm(request, starts_on=clock.today(), **named)
    note = _("From its first day, this replaces what the list says of the person. They can't approve it themselves.")
    return proposal_page(request, form, _("Change an authorisation list"), "", note)


@allow(*READERS, Role.CUSTODIAN)
@require_safe
def bank_accounts(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    funds = funds_for(user)
    kept = {(each.fund_id, each.use): each for each in BankAccount.objects.filter(fund__in=funds)}
    rows = [(fund, [(use, kept.get((fund.code, use))) for use in BankAccount.Use]) for fund in funds]
    context = {"funds": rows, "may_change": user.has_role(*SetBankAccount.proposers)}
    return render(request, "console/payment_instructions/bank_accounts.html", context)


@allow(*SetBankAccount.proposers)
def change_bank_account(request: HttpRequest) -> HttpResponse:
    named = {key: request.GET.get(key, "").replace("\0", "") for key in ("fund", "use")}
    kept = BankAccount.objects.filter(**named).first()
    details = {"name": kept.name, "bank": kept.bank, "number": kept.number} if kept else {}
    note = _("An open instruction that names the old account can no longer be signed or executed.")
    form = BankAccountForm(request, **named, **details)
    return proposal_page(request, form, _("Set a fund’s bank account"), "", note)
