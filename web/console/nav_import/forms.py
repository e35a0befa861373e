from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from core.tables import Line
from funds.files import ROLES, Content, Role
from funds.files.cells import SIX_DIGITS

MAX_MEGABYTES = 20
MAX_BYTES = MAX_MEGABYTES * 1024**2
MAX_QUESTIONS = 30
SKIP = "-"


def too_large() -> str:
    return _("The file is larger than %(limit)s MB. Split it into several.") % {"limit": MAX_MEGABYTES}


class UploadForm(forms.Form):
    content = forms.ChoiceField(label=_("What the file holds"), choices=Content.choices)
    file = forms.FileField(label=_("CSV or xlsx file"), max_length=255)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        limits = {"accept": ".csv,.tsv,.txt,.xlsx,.xls", "data-max-bytes": MAX_BYTES, "data-too-large": too_large()}
        self.fields["file"].widget.attrs |= limits

    def clean_file(self) -> Any:
        if self.cleaned_data["file"].size > MAX_BYTES:
            raise forms.ValidationError(too_large())
        return self.cleaned_data["file"]


class ColumnsForm(forms.Form):
    """Which column is which, for a file whose headers don't say."""

    def __init__(self, answers: QueryDict, content: Content, sample: Sequence[Line]) -> None:
        super().__init__(answers if Role.DATE.value in answers else None)
        width = max(len(line.cells) for line in sample)
        choices = [("", "—"), *((index, f"{index + 1}: {sample[0].cell(index)[:30]}") for index in range(width))]
        for role in ROLES[content]:
            self.fields[role.value] = forms.TypedChoiceField(
                label=role.label, choices=choices, coerce=int, empty_value=None, required=role == Role.DATE
            )

    def clean(self) -> None:
        if len(set(self.columns().values())) < len(self.columns()):
            raise forms.ValidationError(_("Choose a different column for each."))

    def columns(self) -> dict[Role, int]:
        return {Role(name): index for name, index in self.cleaned_data.items() if index is not None}


class OwnersForm(forms.Form):
    """Whose the rows are, where the file has no code. Any six digits are a class's code, if another registrar's."""

    def __init__(
        self, answers: QueryDict, content: Content, owners: Iterable[str], targets: Mapping[str, str], file_name: str
    ) -> None:
        unknown = sorted(owner for owner in owners if owner not in targets)
        asked = [owner for owner in unknown if content == Content.INDEX or not SIX_DIGITS.fullmatch(owner)]
        self.asked = {f"owner{place}": owner for place, owner in enumerate(asked[:MAX_QUESTIONS])}
        self.not_asked = len(asked) - len(self.asked)
        super().__init__(answers if not self.asked or "owner0" in answers else None)
        choices = [("", "—"), *targets.items(), (SKIP, _("None of ours: skip these rows"))]
        for name, owner in self.asked.items():
            label = _("The rows of “%(name)s” are for") % {"name": owner} if owner else _("The rows are for")
            likely = [code for code, title in targets.items() if _resembles(owner or file_name, code, title)]
            self.fields[name] = forms.ChoiceField(
                label=label, choices=choices, initial=likely[0] if len(likely) == 1 else None
            )

    def owners(self) -> dict[str, str]:
        return {owner: self.cleaned_data[name] for name, owner in self.asked.items()}


def _resembles(name: str, code: str, title: str) -> bool:
    return code in name or name.replace(" ", "").removesuffix("类") == title.removeprefix(code).replace(" ", "")
