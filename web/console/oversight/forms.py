from datetime import datetime, time, timedelta
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from core import audit, clock
from core.approvals import known_kinds
from core.models import Approval, AuditEvent
from web.fields import DayField


def _among(labels: dict[str, str]) -> list[tuple[str, str]]:
    translated = ((value, gettext(label)) for value, label in labels.items())
    return [("", gettext("All")), *sorted(translated, key=lambda choice: choice[1])]


class ApprovalFilter(forms.Form):
    state = forms.ChoiceField(
        label=_("State"),
        required=False,
        choices=[("", Approval.State.WAITING.label), ("closed", _("All that are closed")), *Approval.State.choices[1:]],
    )
    kind = forms.ChoiceField(
        label=_("What changes"),
        required=False,
        choices=lambda: _among({kind: cls.title for kind, cls in known_kinds().items()}),
    )
    subject = forms.CharField(label=_("Subject starts with"), required=False, max_length=200)
    proposer = forms.CharField(label=_("Proposed by"), required=False, max_length=150)

    def is_waiting(self) -> bool:
        return not self.data.get("state")

    def apply(self, approvals: QuerySet[Approval]) -> QuerySet[Approval]:
        if not self.is_valid():
            return approvals.none()
        state = self.cleaned_data["state"] or Approval.State.WAITING
        found = approvals.exclude(state=Approval.State.WAITING) if state == "closed" else approvals.filter(state=state)
        lookups = {"kind": "kind", "subject": "subject__startswith", "proposer": "proposed_by__username"}
        return found.filter(**_given(self, lookups))


class VerdictForm(forms.Form):
    verdict = forms.ChoiceField(choices=[(each, each) for each in ("approve", "decline", "withdraw")])
    note = forms.CharField(
        label=_("Note"),
        help_text=_("Needed to decline. The proposer sees it."),
        required=False,
        max_length=2000,
        widget=forms.Textarea({"rows": 2}),
    )


class AuditFilter(forms.Form):
    person = forms.CharField(label=_("User name"), required=False, max_length=150)
    action = forms.ChoiceField(label=_("Action"), required=False)
    subject = forms.CharField(label=_("Subject starts with"), required=False, max_length=200)
    since = DayField(label=_("From the day"), required=False)
    until = DayField(label=_("Through the day"), required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field: Any = self.fields["action"]
        field.choices = _among({action: action for action in audit.actions()})

    def events(self) -> QuerySet[AuditEvent]:
        if not self.is_valid():
            return AuditEvent.objects.none()
        wanted = _given(self, {"person": "username", "action": "action", "subject": "subject__startswith"})
        if since := self.cleaned_data["since"]:
            wanted["happened_at__gte"] = datetime.combine(since, time(), clock.BEIJING)
        if until := self.cleaned_data["until"]:
            wanted["happened_at__lt"] = datetime.combine(until + timedelta(days=1), time(), clock.BEIJING)
        return AuditEvent.objects.filter(**wanted)


def _given(form: forms.Form, lookups: dict[str, str]) -> dict[str, Any]:
    return {lookup: value for name, lookup in lookups.items() if (value := form.cleaned_data[name])}
