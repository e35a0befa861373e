"""The audit trail: who did what, and when. Record inside the transaction that does the thing."""

from typing import Any

from core import clock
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
