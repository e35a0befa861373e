"""Finding and explaining the moves that runs have made between two classes of a money-market fund."""

from collections.abc import Mapping
from typing import Any

from django.db.models import Q
from django.utils.translation import gettext as _

from registry.models import ClassChange, Position


def change_of(run_id: int, position: Position) -> ClassChange | None:
    """The run's move out of a position, or into it."""
    own = list(Position.objects.filter(account=position.account_id).values_list("id", flat=True))
    changes = ClassChange.with_drafts.filter(posting=run_id, position__in=own).select_related("position", "target")
    return changes.filter(Q(position=position.pk) | Q(target=position.pk)).first()


def facts_of(change: ClassChange) -> dict[str, Any]:
    """Plain values, so that an issued statement can keep them and explain them in any language."""
    figures = {name: f"{getattr(change, name):,}" for name in ("shares", "accrued", "threshold")}
    classes = {"old": change.position.share_class_id, "new": change.target.share_class_id}
    return {**figures, **classes, "is_upgrade": change.is_upgrade}


def explain_class_change(facts: Mapping[str, Any]) -> str:
    if facts["is_upgrade"]:
        text = _(
            "The holding reached %(threshold)s shares, so %(shares)s shares and ¥%(accrued)s of accrued income moved "
            "from class %(old)s to class %(new)s. It costs nothing, and the value is the same."
        )
    else:
        text = _(
            "The holding was under %(threshold)s shares, so %(shares)s shares and ¥%(accrued)s of accrued income moved "
            "from class %(old)s to class %(new)s. It costs nothing, and the value is the same."
        )
    return text % facts


def explanation_of(change: ClassChange) -> str:
    return explain_class_change(facts_of(change))
