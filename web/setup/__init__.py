"""The first admin's walk through setting up a register."""

from django.urls import reverse
from django.utils.crypto import salted_hmac

from core.models import User
from core.roles import Role


def needs_setup() -> bool:
    return not User.objects.filter(roles__contains=[Role.ADMIN]).exists()


def setup_token() -> str:
    return salted_hmac("web.setup", "first admin", algorithm="sha256").hexdigest()[:32]


def setup_path() -> str | None:
    """The page's path, which only someone with the secret key can know, or None once there is an admin."""
    return reverse("setup", args=[setup_token()]) if needs_setup() else None
