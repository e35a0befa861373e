"""What this area's forms share: each makes a change for a second person to approve."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext_lazy as _

from core.approvals import Change, propose
from core.problems import BadInput
from core.roles import READERS, Role
from funds.models import Fund, ShareClass
from web.access import allow, user_of
from web.errors import refusals_on

PAGE_SIZE = 50
for_readers = allow(*READERS)
for_operators = allow(Role.OPERATOR)


class ProposalForm(forms.Form):
    reason = forms.CharField(label=_("Note for the approver"), required=False, max_length=500)

    def __init__(self, request: HttpRequest, **initial: Any) -> None:
        is_sent = request.method == "POST"
        super().__init__(request.POST if is_sent else None, request.FILES if is_sent else None, initial=initial)
        self.fields["reason"] = self.fields.pop("reason")

    def change(self) -> Change:
        raise NotImplementedError

    def placed(self, refusal: BadInput) -> BadInput:
        """For a form whose fields are not named as the operation names them."""
        return refusal

    def values(self) -> dict[str, Any]:
        return {name: value for name, value in self.cleaned_data.items() if name != "reason"}


class Confirmation(ProposalForm):
    """For a change that needs nothing but a note."""

    def __init__(self, request: HttpRequest, change: Change) -> None:
        super().__init__(request)
        self._change = change

    def change(self) -> Change:
        return self._change


def proposed(request: HttpRequest, form: ProposalForm) -> HttpResponse | None:
    """The way to the approval, or None with the reasons on the form."""
    if form.is_valid():
        with refusals_on(form):
            try:
                approval = propose(form.change(), user_of(request), form.cleaned_data["reason"])
            except BadInput as refusal:
                raise form.placed(refusal) from None
            return redirect("console:approval", approval.pk)
    return None


def proposal_page(request: HttpRequest, form: ProposalForm, title: str, lead: str = "", *notes: str) -> HttpResponse:
    context = {"form": form, "title": title, "lead": lead, "notes": notes}
    return proposed(request, form) or render(request, "console/proposal.html", context)


def previewed_page(
    request: HttpRequest, form: ProposalForm, template: str, foresee: Callable[[], dict[str, Any]], **context: Any
) -> HttpResponse:
    """For a `c-proposal-form` that previews. What `foresee` finds for a valid form joins the context."""
    if "preview" not in request.POST:
        if response := proposed(request, form):
            return response
    elif form.is_valid():
        with refusals_on(form):
            context |= foresee()
    return render(request, template, {"form": form, **context})


def is_operator(request: HttpRequest) -> bool:
    return user_of(request).has_role(Role.OPERATOR)


def fund_choices() -> list[tuple[str, Any]]:
    return [("", _("Choose a fund")), *((fund.code, f"{fund.code} {fund}") for fund in Fund.objects.all())]


def fund_or_all_choices() -> list[tuple[str, Any]]:
    return [("", _("All funds")), *fund_choices()[1:]]


def class_choices() -> list[tuple[str, str]]:
    return [(each.code, f"{each.code} {each}") for each in ShareClass.objects.select_related("fund")]


class Search(forms.Form):
    q = forms.CharField(label=_("Code or name"), required=False, max_length=100)

    def text(self) -> str:
        return str(self.cleaned_data["q"]) if self.is_valid() else ""


class FundFilter(forms.Form):
    fund = forms.ChoiceField(label=_("Fund"), required=False, choices=fund_or_all_choices)

    def code(self) -> str:
        return str(self.cleaned_data["fund"]) if self.is_valid() else ""
