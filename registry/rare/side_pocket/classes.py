"""Which classes are side pockets. A fund's main classes are `fund.classes`."""

from datetime import date
from decimal import Decimal

from registry.adjustments import PositionKey
from registry.freezes import not_over_on
from registry.models import Freeze, Position, SideClass, SidePocket

ACCOUNTS_NAMED = 20


def side_classes(fund: str, on: date) -> list[str]:
    """The codes of a fund's side-pocket classes that have shares at the close of a day."""
    found = SideClass.objects.filter(pocket__fund=fund, pocket__opened_on__lte=on).exclude(pocket__closed_on__lte=on)
    return list(found.values_list("share_class", flat=True))


def codes_of(pocket: SidePocket) -> list[str]:
    return list(pocket.classes.values_list("share_class", flat=True))


def held_in(classes: list[str]) -> dict[PositionKey, Decimal]:
    rows = Position.objects.filter(share_class__in=classes, shares__gt=0)
    return {row[:3]: row[3] for row in rows.values_list("account", "distributor", "share_class", "shares")}


def frozen_accounts(classes: list[str], day: date) -> list[str]:
    """The accounts in which some of these classes' shares are frozen or pledged. A whole account's freeze is not."""
    freezes = Freeze.objects.filter(not_over_on(day), position__share_class__in=classes)
    return sorted(set(freezes.values_list("account", flat=True)))


def named(accounts: list[str]) -> str:
    more = len(accounts) - ACCOUNTS_NAMED
    return ", ".join(accounts[:ACCOUNTS_NAMED]) + (f" … (+{more:,})" if more > 0 else "")
