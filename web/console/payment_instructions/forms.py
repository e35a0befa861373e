from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from core.approvals import Change
from core.models import User
from custody.changes.instructions import Authorise, SetBankAccount
from custody.instructions.signers import SIGNING_ROLES
from custody.models import Authorisation, BankAccount, PaymentInstruction
from funds.models import Fund
from web.console.funds.proposing import ProposalForm, fund_choices
from web.fields import DayField, FigureField

BLANK = ("", "—")


class InstructionFilter(forms.Form):
    fund = forms.ModelChoiceField(Fund.objects.none(), label=_("Fund"), required=False, empty_label=_("All funds"))
    state = forms.ChoiceField(
        label=_("Status"), required=False, choices=[("", _("All")), *PaymentInstruction.State.choices]
    )

    def __init__(self, data: Any, funds: Any) -> None:
        super().__init__(data)
        self.fields["fund"].queryset = funds  # type: ignore[attr-defined]


class DraftForm(forms.Form):
    fund = forms.ModelChoiceField(Fund.objects.all())
    source = forms.ChoiceField(choices=PaymentInstruction.Source.choices)
    source_id = forms.IntegerField()


class ExecutionForm(forms.Form):
    reference = forms.CharField(label=_("Bank reference (optional)"), required=False, max_length=100)


class WithdrawalForm(forms.Form):
    note = forms.CharField(label=_("Why it is withdrawn"), max_length=500)


class RefusalForm(forms.Form):
    refusal = forms.ChoiceField(label=_("Why it is refused"), choices=[BLANK, *PaymentInstruction.Refusal.choices])
    note = forms.CharField(label=_("Explanation"), required=False, max_length=500)


def _managers() -> list[tuple[str, str]]:
    return [BLANK, *Fund.objects.order_by("manager").values_list("manager", "manager").distinct()]


def _people() -> list[tuple[str, str]]:
    """With those who were on a list, so that someone who has left can be taken off it."""
    staff = User.objects.filter(roles__overlap=list(SIGNING_ROLES), is_active=True)
    people = staff.union(User.objects.filter(pk__in=Authorisation.objects.values("signer"))).order_by("username")
    return [BLANK, *((each.username, f"{each.username} {each.first_name}".strip()) for each in people)]


class SignerForm(ProposalForm):
    manager = forms.ChoiceField(label=_("Fund manager"), choices=_managers)
    signer = forms.ChoiceField(label=_("Signer"), choices=_people)
    limit = FigureField(
        label=_("Limit for one instruction (yuan)"),
        required=False,
        help_text=_("Leave it empty to take the person off the list."),
    )
    starts_on = DayField(label=_("In force from"))
    ends_on = DayField(label=_("Last day in force"), required=False)

    def change(self) -> Change:
        return Authorise(**self.values())


class BankAccountForm(ProposalForm):
    fund = forms.ChoiceField(label=_("Fund"), choices=fund_choices)
    use = forms.ChoiceField(label=_("Use of the account"), choices=BankAccount.Use.choices)
    name = forms.CharField(label=_("Name on the account"), max_length=200)
    bank = forms.CharField(label=_("Bank of the account"), max_length=200)
    number = forms.CharField(label=_("Bank account number"), max_length=60)

    def change(self) -> Change:
        return SetBankAccount(**self.values())
