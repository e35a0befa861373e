from typing import Any

from django import forms
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from funds.models import Notice
from funds.notices.editing import MOST_FILES
from funds.notices.pdf import MOST_BYTES, MOST_MEGABYTES
from web.public.announcements.forms import FundField, NoticeFilter

# Both texts at this length still fit in one request of the preview.
LONGEST_TEXT = 100_000
TEXT_FIELDS = ("title", "body", "title_en", "body_en")


class ConsoleFilter(NoticeFilter):
    state = forms.ChoiceField(label=_("State"), required=False, choices=[("", _("All")), *Notice.State.choices])


class FilesInput(forms.FileInput):
    allow_multiple_selected = True


class FilesField(forms.Field):
    widget = FilesInput(attrs={"accept": ".pdf,application/pdf"})

    def clean(self, value: Any) -> list[tuple[str, bytes]]:
        # One byte over the limit is enough for a file to be refused.
        return [(file.name, file.read(MOST_BYTES + 1)) for file in value or ()]


class TextForm(forms.Form):
    title = forms.CharField(label=_("Chinese title"), max_length=200)
    body = forms.CharField(
        label=_("Chinese text"),
        required=False,
        max_length=LONGEST_TEXT,
        widget=forms.Textarea({"rows": 16}),
        help_text=_("Markdown: ## heading, **bold**, - list, [link](address), and tables with |."),
    )
    title_en = forms.CharField(label=_("English title"), required=False, max_length=300)
    body_en = forms.CharField(
        label=_("English text"), required=False, max_length=LONGEST_TEXT, widget=forms.Textarea({"rows": 8})
    )
    files = FilesField(  # type: ignore[assignment]
        label=_("Attach PDFs"),
        required=False,
        help_text=format_lazy(
            _("Up to {files} files of {size} MB each. If the form is refused, choose them again."),
            files=MOST_FILES,
            size=MOST_MEGABYTES,
        ),
    )


class NewForm(TextForm):
    fund = FundField(empty_label=_("Choose a fund"))
    kind = forms.ChoiceField(label=_("Kind of notice"), choices=Notice.Kind.choices)
    event = forms.CharField(required=False, max_length=200, widget=forms.HiddenInput)

    def fix_subject(self) -> None:
        """A duty's notice and a correction keep the fund and the kind that they were started with."""
        for name in ("fund", "kind"):
            self.fields[name].disabled = bool(self.initial.get(name))


class EditForm(TextForm):
    revision = forms.IntegerField(widget=forms.HiddenInput)
    remove = forms.TypedMultipleChoiceField(
        label=_("Remove these files"), required=False, coerce=int, widget=forms.CheckboxSelectMultiple
    )

    def __init__(self, notice: Notice, data: Any, files: Any) -> None:
        super().__init__(data, files, initial={name: getattr(notice, name) for name in (*TEXT_FIELDS, "revision")})
        remove: Any = self.fields["remove"]
        remove.choices = notice.attachments.values_list("pk", "name")


class StepForm(forms.Form):
    step = forms.ChoiceField(choices=[(step, step) for step in ("send", "recall", "discard")])
    revision = forms.IntegerField()
    publish_at = forms.DateTimeField(
        label=_("Publish at"),
        required=False,
        input_formats=["%Y-%m-%d %H:%M"],
        widget=forms.DateTimeInput({"type": "datetime-local", "max": "2999-12-31T23:59"}, "%Y-%m-%dT%H:%M"),
        help_text=_("Beijing time. Leave it empty to publish as soon as it is approved."),
    )

    def clean_publish_at(self) -> Any:
        moment = self.cleaned_data["publish_at"]
        if moment and not 1990 <= moment.year <= 2999:
            raise forms.ValidationError(self.fields["publish_at"].error_messages["invalid"])
        return moment
