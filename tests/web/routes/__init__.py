"""Who may open each route. Every module here has a `ROUTES` for one area, by URL name, and all are read."""

import pkgutil
from dataclasses import dataclass
from importlib import import_module

OUTSIDER = "outsider"
SUPERUSER = "superuser"  # Signed in, with no role.
EVERYONE = {OUTSIDER, SUPERUSER, "investor", "operator", "reviewer", "publisher", "custodian", "auditor", "admin"}
DISTRIBUTOR = "distributor"
ANY_CALLER = EVERYONE | {DISTRIBUTOR}


@dataclass
class Route:
    """`args` fill in the path. They need not name anything that exists: access is decided before a look-up."""

    visitors: set[str]
    args: tuple = ()


@dataclass
class ApiRoute:
    """For each method, whose keys it admits: roles, and DISTRIBUTOR. A public one admits ANY_CALLER."""

    callers: dict[str, set[str]]
    args: tuple = ()


def all_routes():
    areas = [import_module(f"{__name__}.{module.name}") for module in pkgutil.iter_modules(__path__)]
    return {name: route for area in areas for name, route in area.ROUTES.items()}
