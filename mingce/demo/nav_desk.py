"""The demo's NAV desk: the NAVs of half-years that ended on a closed day, one at each step."""

from datetime import date

from core.models import User
from core.roles import Role
from funds.models import Nav, ShareClass
from registry.navs import enter_history
from registry.navs.entering import FOUR_PLACES
from registry.navs.verifying import key_blind

VERIFIED, WAITING, DISPUTED = date(2022, 12, 31), date(2023, 12, 31), date(2024, 6, 30)


def play(code: str) -> None:
    publisher, custodian = (User.objects.get(username=role) for role in (Role.PUBLISHER, Role.CUSTODIAN))
    share_class, known = ShareClass.objects.get(code=code), Nav.objects.filter(share_class=code)
    navs = {day: known.filter(day__lt=day).latest("day").nav for day in (VERIFIED, WAITING, DISPUTED)}
    enter_history([(code, day, nav) for day, nav in navs.items()], publisher)
    keyed = {VERIFIED: navs[VERIFIED], DISPUTED: navs[DISPUTED] + FOUR_PLACES}
    key_blind({(share_class, day): f"{nav:.4f}" for day, nav in keyed.items()}, custodian)
