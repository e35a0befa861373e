from typing import Any

from django.utils.translation import gettext as _

from web.console.accounts.forms import ContactForm
from web.sign_in import PasswordAgainForm


class OwnContactForm(PasswordAgainForm, ContactForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for field, purpose in {"phone": "tel", "email": "email", "address": "street-address"}.items():
            self.fields[field].widget.attrs["autocomplete"] = purpose
        for field, keyboard in {"phone": "tel", "email": "email"}.items():
            self.fields[field].widget.attrs["inputmode"] = keyboard

    def clean(self) -> dict[str, Any] | None:
        if self.cleaned_data.get("phone") == self.cleaned_data.get("email") == "":
            self.add_error("email", _("Keep a phone number or an e-mail address, so that we can reach you."))
        return self.cleaned_data
