"""Applications, paired with what posted runs did with them."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from django.db.models import Q

from funds.models import ShareClass
from registry.models import Application, Confirmation


class Followed(NamedTuple):
    application: Application
    class_name: str
    target_name: str
    confirmations: list[Confirmation]


def class_names() -> dict[str, str]:
    return {each.code: str(each) for each in ShareClass.with_side_pockets.select_related("fund")}


def follow(applications: Sequence[Application], *only: Q) -> list[Followed]:
    """`only` narrows the confirmations."""
    found = defaultdict(list)
    for confirmation in Confirmation.objects.filter(*only, application__in=applications).order_by("trade_date", "id"):
        found[confirmation.application_id].append(confirmation)
    names = class_names()
    # An application may name a class that doesn't exist, or none.
    return [
        Followed(
            each, names.get(each.share_class, each.share_class), names.get(each.to_class, each.to_class), found[each.pk]
        )
        for each in applications
    ]
