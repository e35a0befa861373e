from typing import Any

from django.core.validators import RegexValidator
from django.utils.translation import gettext_lazy as _

from web.api.fields import Text


class Identifier(Text):
    """One of the distributor's own. It must fit its field in a JR/T 0017 file, which may have to echo it."""

    def __init__(self, max_length: int, **options: Any) -> None:
        super().__init__(max_length=max_length, **options)
        cause = _("Use the letters A to Z, digits, and after the first character also - _ and a point.")
        self.validators.append(RegexValidator(r"^[0-9A-Za-z][0-9A-Za-z._-]*$", cause))
