"""The forms that call a meeting, and that take a paper ballot."""

import re

from django import forms
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from registry.changes.meetings import CallMeeting
from registry.models import Ballot, Meeting
from registry.rare.meetings.calling import Call
from web.ballots import ChoicesForm
from web.console.funds.proposing import ProposalForm, fund_choices
from web.console.nav_import.forms import UploadForm
from web.fields import DayField


class _Call(ProposalForm):
    record_on = DayField(label=_("Record date"), help_text=_("Votes are the shares at the close of this day."))
    held_on = DayField(label=_("Day of the meeting"), help_text=_("Ballots are received until the end of this day."))
    arrangements = forms.CharField(
        label=_("Arrangements"),
        max_length=4000,
        widget=forms.Textarea({"rows": 3}),
        help_text=_("For the notice: the place, where paper ballots and proxies are sent, and whom to ask."),
    )


class CallForm(_Call):
    fund = forms.ChoiceField(label=_("Fund"), choices=fund_choices)
    special = forms.CharField(
        label=_("Special resolutions"),
        required=False,
        max_length=4000,
        widget=forms.Textarea({"rows": 2}),
        help_text=_("One a line. Ending the contract, a merger, a new manager, custodian or way of operating."),
    )
    ordinary = forms.CharField(
        label=_("Ordinary resolutions"),
        required=False,
        max_length=4000,
        widget=forms.Textarea({"rows": 2}),
        help_text=_("One a line. All other business."),
    )
    concerns_side_pocket = forms.BooleanField(label=_("The business concerns the side pocket"), required=False)
    convener = forms.ChoiceField(label=_("Convener"), choices=Meeting.Convener.choices)
    asked_by = forms.CharField(
        label=_("Accounts that call it"),
        required=False,
        max_length=20_000,
        help_text=_("Only when holders convene it. Put spaces or commas between the numbers."),
    )
    asked_on = DayField(label=_("Day of their request"), required=False)

    field_order = ["fund", "special", "ordinary", "concerns_side_pocket"]

    def change(self) -> CallMeeting:
        values = self.values()
        items = [
            (" ".join(line.split()), kind == "special")
            for kind in ("special", "ordinary")
            for line in values.pop(kind).splitlines()
            if line.strip()
        ]
        values["asked_by"] = list(dict.fromkeys(re.findall(r"[^\s,，、;；]+", values["asked_by"])))
        return CallMeeting(Call(items=items, **values))


class SecondCallForm(_Call):
    def __init__(self, request: HttpRequest, first: Meeting) -> None:
        super().__init__(request, record_on=first.record_on, arrangements=first.arrangements)
        self.first = first

    def change(self) -> CallMeeting:
        first = self.first
        items = list(first.items.values_list("title", "is_special"))
        call = Call(first.fund_id, items=items, convener=first.convener, follows=first.pk, **self.values())
        call.concerns_side_pocket = first.concerns_side_pocket
        return CallMeeting(call)


class PaperForm(ChoicesForm):
    offered = tuple(Ballot.Choice)
    account = forms.CharField(label=_("Fund account"), max_length=40)
    reference = forms.CharField(label=_("The paper’s file number"), max_length=60)
    received_on = DayField(label=_("Day received"))
    proxy = forms.CharField(
        label=_("Proxy’s name"),
        required=False,
        max_length=120,
        help_text=_("Only if someone voted for the holder. Check the written authority first."),
    )


class BallotFileForm(UploadForm):
    content = None  # type: ignore[assignment]


class SetAsideForm(forms.Form):
    reason = forms.CharField(label=_("Why it does not count"), max_length=500)


class AccountFilter(forms.Form):
    account = forms.CharField(label=_("Fund account"), required=False, max_length=40)
