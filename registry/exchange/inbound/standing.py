"""Who may speak for a holder. Any distributor can buy for an account, so a position alone proves little."""

from collections.abc import Collection

from registry.models import Application, Position, TradingAccount

BUYING = ("purchase", "subscribe")


def is_registered(distributor: str, account: str) -> bool:
    """Registering a trading account takes the holder's name and document."""
    return TradingAccount.objects.filter(account=account, distributor=distributor, closed_on=None).exists()


def speaks_for(distributor: str, account: str) -> bool:
    """For the whole account: it has registered the holder, or no other distributor knows the account."""
    others = (TradingAccount.objects.filter(closed_on=None), Position.objects.all())
    return is_registered(distributor, account) or not any(
        rows.filter(account=account).exclude(distributor=distributor).exists() for rows in others
    )


def barred_from_choosing(distributor: str, accounts: Collection[str], buying: Collection[str] = ()) -> set[str]:
    """Those whose dividend method is not this distributor's to set. `buying` have a purchase that comes with it."""
    links = TradingAccount.objects.filter(account__in=accounts, closed_on=None).values_list("account", "distributor")
    held = Position.objects.filter(account__in=accounts).values_list("account", "distributor")
    registered_here, dealing_here = ({each for each, code in rows if code == distributor} for rows in (links, held))
    registered = {each for each, _code in links}
    held_elsewhere = {each for each, _code in held} - registered - dealing_here - set(buying)
    ordered = Application.objects.filter(account__in=held_elsewhere, distributor=distributor, type__in=BUYING)
    return (registered - registered_here) | (held_elsewhere - set(ordered.values_list("account", flat=True)))
