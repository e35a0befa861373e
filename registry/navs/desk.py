"""What waits at the desk, as far as a user may see it."""

from collections.abc import Collection, Iterable
from contextlib import suppress
from datetime import date
from typing import NamedTuple

from django.db.models import Count, Max, Min, Q, QuerySet

from core import clock
from core.models import User
from core.roles import READERS, Role
from funds.models import ShareClass
from registry.navs.entering import ENTERERS
from registry.navs.figures import MODELS, Figure, Row

AWAITS_CUSTODIAN = Q(verified_at=None, custodian_figure=None)
DISPUTED = Q(verified_at=None, custodian_figure__isnull=False)


class Backlog(NamedTuple):
    share_class: ShareClass
    first: date
    last: date
    to_verify: int
    disputed: int
    to_publish: int


def classes_for(user: User) -> QuerySet[ShareClass]:
    """An unpublished figure is not public, so a custodian sees its own funds' alone."""
    classes = ShareClass.objects.select_related("fund")
    return classes if user.has_role(*READERS, *ENTERERS) else classes_in_custody(user)


def classes_in_custody(user: User) -> QuerySet[ShareClass]:
    classes = ShareClass.objects.select_related("fund").filter(fund__custodian=user.custodian)
    return classes if user.has_role(Role.CUSTODIAN) else classes.none()


def backlogs(classes: dict[str, ShareClass]) -> list[Backlog]:
    """Each of the classes that has unpublished figures."""
    sums = {
        "first": Min("day"),
        "last": Max("day"),
        "to_verify": Count("pk", filter=AWAITS_CUSTODIAN),
        "disputed": Count("pk", filter=DISPUTED),
        "to_publish": Count("verified_at", filter=Q(day__lte=clock.today())),
    }
    found = [
        Backlog(classes[code], *row)
        for model in MODELS
        for code, *row in model.objects.filter(share_class__in=classes, published_at=None)
        .values_list("share_class")
        .annotate(**sums)
    ]
    return sorted(found, key=lambda backlog: backlog.share_class.code)


def disagreements(classes: dict[str, ShareClass]) -> list[Figure]:
    """The open ones and then those that were overridden, each newest first."""
    figures = [
        Figure(classes[row.share_class_id], row.day, row)
        for model in MODELS
        for row in model.objects.filter(share_class__in=classes, custodian_figure__isnull=False)
    ]
    return sorted(figures, key=lambda figure: (figure.is_disputed, figure.day, figure.key), reverse=True)


def to_key(classes: dict[str, ShareClass], user: User, limit: int) -> tuple[list[Figure], int]:
    """The newest of the unverified figures that someone else entered, and how many there are in all."""
    waiting = _unverified(classes, user)
    newest = _newest_first(
        classes, (row for rows in waiting for row in rows.order_by("-day", "share_class_id")[:limit])
    )
    return newest[:limit], sum(rows.count() for rows in waiting)


def still_to_key(classes: dict[str, ShareClass], user: User, keys: Collection[str]) -> list[Figure]:
    """Those among them that have these `Figure.key`s. A text that is no key is passed over."""
    days = set()
    for key in keys:
        with suppress(ValueError):
            days.add(date.fromisoformat(key.rpartition("-")[2]))
    found = _newest_first(classes, (row for rows in _unverified(classes, user) for row in rows.filter(day__in=days)))
    return [figure for figure in found if figure.key in keys]


def _unverified(classes: dict[str, ShareClass], user: User) -> list[QuerySet[Row]]:
    return [
        model.objects.filter(share_class__in=classes, verified_at=None).exclude(entered_by=user) for model in MODELS
    ]


def _newest_first(classes: dict[str, ShareClass], rows: Iterable[Row]) -> list[Figure]:
    figures = [Figure(classes[row.share_class_id], row.day, row) for row in rows]
    return sorted(figures, key=lambda figure: (-figure.day.toordinal(), figure.key))
