"""The audit trail: who did what, and when. Record inside the transaction that does the thing."""

from typing import Any

from core import clock
from core.db import fetch
from core.models import AuditEvent, User


def record(user: User | None, action: str, subject: str = "", **details: Any) -> AuditEvent:
    """`action` is English text marked with `gettext_noop`. No user means the system itself."""
    return AuditEvent.objects.create(
        happened_at=clock.wall_time(),
        username=user.username if user else "",
        action=action,
        subject=subject,
        details=details,
    )


def actions() -> list[str]:
    """Every action on record. It hops along the index, where DISTINCT would read the whole trail."""
    found = fetch(
        """
        WITH RECURSIVE seen AS (
            SELECT min(action) AS action FROM core_auditevent
            UNION ALL
            SELECT (SELECT min(action) FROM core_auditevent WHERE action > seen.action)
            FROM seen WHERE seen.action IS NOT NULL
        )
        SELECT action FROM seen WHERE action IS NOT NULL
        """
    )
    return [action for (action,) in found]
