from collections.abc import Sequence
from typing import Any

from django import forms
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from registry.accounts import MAX_TEXT
from registry.choices import DocumentType, InvestorType
from registry.freezes import FreezeFigures
from registry.holdings import HeldPosition
from registry.models import Distributor, Freeze, Transfer
from web.fields import CodeField, DayField, FigureField
from web.templatetags.figures import shares

ALL = ("", _("All"))


def choices_of(form: forms.Form, field: str, choices: Sequence[tuple[Any, Any]]) -> None:
    form.fields[field].choices = choices  # type: ignore[attr-defined]


def text_field(label: Any, **options: Any) -> forms.CharField:
    return forms.CharField(label=label, max_length=MAX_TEXT, **options)


class SearchForm(forms.Form):
    q = text_field(
        _("Start of a name, account or document number"),
        required=False,
        widget=forms.SearchInput(attrs={"autofocus": True, "autocomplete": "off"}),
    )
    investor_type = forms.ChoiceField(label=_("Investor type"), required=False, choices=[ALL, *InvestorType.choices])
    state = forms.ChoiceField(
        label=_("Account status"), required=False, choices=[ALL, ("open", _("In use")), ("closed", _("Account closed"))]
    )

    def unindexed(self) -> Q:
        wanted = Q(investor_type=kind) if (kind := self.cleaned_data["investor_type"]) else Q()
        return wanted & Q(closed_on__isnull=state == "open") if (state := self.cleaned_data["state"]) else wanted


class AsOfForm(forms.Form):
    day = DayField(label=_("As at the close of"), required=False)
    share_class = CodeField(label=_("Class code"), required=False, max_length=64)


class IdentityForm(forms.Form):
    name = text_field(_("Account name"))
    investor_type = forms.ChoiceField(label=_("Investor type"), choices=InvestorType.choices)
    document_type = forms.ChoiceField(label=_("Type of document"), choices=DocumentType.choices)
    document_number = text_field(_("Document number"), widget=forms.TextInput(attrs={"autocomplete": "off"}))
    document_expires_on = DayField(
        label=_("Document expires on"), required=False, help_text=_("Leave it empty if it never expires.")
    )


class ContactForm(forms.Form):
    phone = CodeField(label=_("Phone"), required=False, max_length=MAX_TEXT)
    email = CodeField(label=_("E-mail"), required=False, max_length=MAX_TEXT)
    address = text_field(_("Postal address"), required=False)


class BankForm(forms.Form):
    bank_name = text_field(_("Holder’s bank"), required=False)
    bank_account = text_field(
        _("Bank account number"), required=False, widget=forms.TextInput(attrs={"autocomplete": "off"})
    )


class OpeningForm(BankForm, ContactForm, IdentityForm):
    pass


class ReasonForm(forms.Form):
    reason = forms.CharField(label=_("Note for the approver"), required=False, max_length=1000)


class ContactChangeForm(ReasonForm, ContactForm):
    pass


class BankChangeForm(ReasonForm, BankForm):
    pass


class IdentityChangeForm(ReasonForm, IdentityForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        # An account that was taken over without a document can be renamed without one.
        if not self.initial["document_type"]:
            choices_of(self, "document_type", [("", "—"), *DocumentType.choices])
            self.fields["document_type"].required = self.fields["document_number"].required = False


class PositionForm(forms.Form):
    """Its `position` is cleaned to a distributor and a class, both empty if none is chosen."""

    def __init__(self, *args: Any, held: Sequence[HeldPosition], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        text = _("%(name)s at %(distributor)s: %(held)s held, %(frozen)s frozen")
        self.positions = [
            (
                # No code has a bar in it.
                f"{each.distributor.code}|{each.share_class.code}",
                text
                % {
                    "name": f"{each.share_class} ({each.share_class.code})",
                    "distributor": each.distributor,
                    "held": shares(each.shares),
                    "frozen": shares(each.frozen),
                },
            )
            for each in held
            if each.shares
        ]
        choices_of(self, "position", self.positions)

    def clean_position(self) -> tuple[str, str]:
        distributor, _bar, share_class = self.cleaned_data["position"].partition("|")
        return distributor, share_class


class TransferForm(PositionForm):
    kind = forms.ChoiceField(label=_("Kind of transfer"), choices=Transfer.Kind.choices)
    position = forms.ChoiceField(label=_("Position"))
    shares = FigureField(label=_("Shares to move"), help_text=_("The oldest lots go first, matured or not."))
    to_account = CodeField(
        label=_("Receiving account"), required=False, max_length=64, help_text=_("Empty for a custody transfer.")
    )
    to_distributor = forms.ChoiceField(label=_("Receiving distributor"), required=False)
    evidence = forms.CharField(
        label=_("Evidence on file"), required=False, max_length=1000, widget=forms.Textarea(attrs={"rows": 2})
    )
    freeze = forms.TypedChoiceField(
        label=_("By order of"),
        required=False,
        coerce=int,
        empty_value=None,
        help_text=_("Frozen shares move only by the order of the authority that froze them."),
    )

    def __init__(self, *args: Any, freezes: Sequence[FreezeFigures], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        distributors = [(each.code, f"{each.code} {each.name}") for each in Distributor.objects.order_by("code")]
        choices_of(self, "to_distributor", [("", _("The same distributor")), *distributors])
        choices_of(self, "freeze", [("", "—"), *((each.freeze.pk, str(each.freeze)) for each in freezes)])
        if not freezes:
            self.fields["freeze"].widget = forms.HiddenInput()


class FreezeForm(ReasonForm, PositionForm):
    kind = forms.ChoiceField(label=_("Kind of hold"), choices=Freeze.Kind.choices)
    position = forms.ChoiceField(label=_("What it holds"), required=False)
    shares = FigureField(label=_("Shares to freeze"), required=False, help_text=_("Empty for the whole account."))
    authority = text_field(_("Authority or pledgee"))
    reference = text_field(_("Reference of the order"))
    ends_on = DayField(label=_("Holds until"), required=False, help_text=_("Its last day. Empty until it is lifted."))
    field_order = ["kind", "position", "shares", "authority", "reference", "ends_on"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        choices_of(self, "position", [*self.positions, ("", _("The whole account"))])
        self.initial["position"] = self.positions[0][0] if self.positions else ""

    def clean(self) -> dict[str, Any] | None:
        if self.cleaned_data.get("shares") and self.cleaned_data.get("position") == ("", ""):
            self.add_error("shares", _("Leave this empty to freeze the whole account, or choose a position."))
        return self.cleaned_data


class MovesFilter(forms.Form):
    account = CodeField(label=_("Account starts with"), required=False, max_length=64)
    share_class = CodeField(label=_("Class code"), required=False, max_length=64)


class TransferFilter(MovesFilter):
    kind = forms.ChoiceField(label=_("Kind of transfer"), required=False, choices=[ALL, *Transfer.Kind.choices])


class FreezeFilter(MovesFilter):
    kind = forms.ChoiceField(label=_("Kind of hold"), required=False, choices=[ALL, *Freeze.Kind.choices])
    state = forms.ChoiceField(
        label=_("Status"),
        required=False,
        choices=[ALL, ("standing", _("Still holds")), ("over", _("Lifted or ended"))],
    )
