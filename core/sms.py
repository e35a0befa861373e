"""Text messages, through the function that `MINGCE_SMS_SENDER` names, since every gateway has a protocol of its own."""

from django.conf import settings
from django.utils.module_loading import import_string

from core.mail import NotSent


def is_set_up() -> bool:
    # The demo's numbers are made up, and might be somebody's.
    return bool(settings.SMS_SENDER) and not settings.DEMO


def send(phone: str, text: str) -> None:
    """Send one text now, or raise `NotSent`."""
    sender = import_string(settings.SMS_SENDER)
    try:
        sender(phone, text)
    except Exception as error:
        raise NotSent(repr(error)) from error
