"""What an account number, a class, a distributor's code or an application's id may look like."""

import re

from django.utils.translation import gettext as _

MAX_CODE_LENGTH = 64
# Nothing here needs escaping in COPY or an array, and no code can begin a spreadsheet formula.
CODE = re.compile(r"\w[\w .:/#+@()-]*")


def code_fault(code: str) -> str | None:
    if len(code) <= MAX_CODE_LENGTH and (code.isalnum() or CODE.fullmatch(code)):
        return None
    if not code:
        return _("a value is needed")
    return _("a code has at most 64 letters, digits and simple signs, and starts with a letter or digit")
