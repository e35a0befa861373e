"""The part of a ballot's form that the portal and the console share."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from registry.models import Ballot, Meeting


class ChoicesForm(forms.Form):
    """One question for each item. None starts with an answer, so that no vote is cast by default."""

    offered: Iterable[Ballot.Choice] = (Ballot.Choice.FOR, Ballot.Choice.AGAINST, Ballot.Choice.ABSTAIN)

    def __init__(self, meeting: Meeting, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.items = list(meeting.items.all())
        for item in self.items:
            special = _("A special resolution: it needs 2/3 or more of the votes present.")
            ordinary = _("An ordinary resolution: it needs 1/2 or more of the votes present.")
            self.fields[f"item_{item.number}"] = forms.ChoiceField(
                label=f"{item.number}. {item.title}",
                choices=[(each.value, each.label) for each in self.offered],
                widget=forms.RadioSelect,
                help_text=special if item.is_special else ordinary,
            )

    def choices(self) -> list[str]:
        return [self.cleaned_data[f"item_{item.number}"] for item in self.items]
