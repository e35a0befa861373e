from django.utils.translation import gettext as _

from mingce.management.server import ServerCommand
from mingce.services import Kind


class Command(ServerCommand):
    help = _("Run the demo: five funds, made-up investors and simulated figures.")
    kind = Kind.DEMO

    def prepare(self, url: str) -> list[str]:
        from mingce.demo import SIGN_INS, load_demo

        load_demo()
        sign_ins = [f"  {username:<12} {password:<16} {role}" for role, username, password in SIGN_INS]
        return [_("Sign in with one click, or with a user name and password:"), *sign_ins, ""]
