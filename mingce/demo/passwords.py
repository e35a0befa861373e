"""The demo's password is printed in the manual. Outside the demo nobody can choose it, or sign in with it."""

from typing import Any

from django.conf import settings
from django.core.exceptions import PermissionDenied, ValidationError
from django.http import HttpRequest
from django.utils.translation import gettext as _

from mingce.demo import SIGN_INS


def _is_barred(password: str | None) -> bool:
    return not settings.DEMO and any(password == printed for _role, _username, printed in SIGN_INS)


class Backend:
    """It signs nobody in. It is for a demo's users that were copied into a real register."""

    def authenticate(self, request: HttpRequest | None, password: str | None = None, **_more: Any) -> None:
        if _is_barred(password):
            raise PermissionDenied


class Validator:
    def validate(self, password: str, user: object = None) -> None:
        if _is_barred(password):
            raise ValidationError(_("This is the demo’s password, which everyone knows."))

    def get_help_text(self) -> str:
        return ""
