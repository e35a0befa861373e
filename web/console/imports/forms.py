from typing import Any

from django import forms
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from registry.models import Upload
from registry.uploads import storage


class UploadForm(forms.Form):
    kind = forms.ChoiceField(label=_("What the file holds"), choices=Upload.Kind.choices)
    file = forms.FileField(label=_("CSV or xlsx file"), max_length=255)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        # For static/mingce/upload.js, which spares the user sending a file that will be refused.
        self.fields["file"].widget.attrs |= {
            "accept": ".csv,.tsv,.txt,.xlsx,.xls",
            "data-max-bytes": storage.MAX_BYTES,
            "data-too-large": str(storage.too_large()),
        }


class UploadFilter(forms.Form):
    kind = forms.ChoiceField(label=_("Content"), required=False, choices=[("", _("All")), *Upload.Kind.choices])
    state = forms.ChoiceField(
        label=_("State of the file"), required=False, choices=[("", _("All")), *Upload.State.choices]
    )
    name = forms.CharField(label=_("File name contains"), required=False, max_length=100)

    def matching(self) -> Q:
        self.full_clean()
        lookups = {"kind": "kind", "state": "state", "name": "name__icontains"}
        return Q(**{lookups[name]: value for name, value in self.cleaned_data.items() if value})


class ProposalForm(forms.Form):
    reason = forms.CharField(label=_("Note for the reviewer"), required=False, max_length=500)
