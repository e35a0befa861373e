"""The one way by which a page or an export shows a whole identity or bank number."""

from collections.abc import Callable

from django.utils.translation import gettext_noop

from core import audit
from core.masking import masked
from core.models import User
from core.roles import NEED_NUMBERS, Role


def record_viewing(user: User, subject: str) -> None:
    audit.record(user, gettext_noop("Viewed whole identity or bank numbers"), subject)


def reveal(user: User, subject: str, *also: Role) -> Callable[[str], str]:
    """How to write the subject's numbers for this user: whole and on record if a role needs them, or else masked."""
    if not user.has_role(*NEED_NUMBERS, *also):
        return masked
    record_viewing(user, subject)
    return str
