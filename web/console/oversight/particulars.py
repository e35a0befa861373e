"""An audit event's details in words."""

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from core.models import AuditEvent

# A detail that is not here is shown under the name that it was recorded with.
LABELS = {
    "added": _("Added"),
    "address": _("Address"),
    "after": _("After"),
    "amount": _("Amount (yuan)"),
    "ballot": _("Ballot"),
    "before": _("Before"),
    "count": _("Count"),
    "custodian": _("Custodian bank"),
    "day": _("Date"),
    "differences": _("Differences"),
    "discount": _("Fee discount"),
    "distributor": _("Distributor"),
    "document": _("Document number"),
    "email": _("E-mail"),
    "file": _("File"),
    "first": _("From the day"),
    "key": _("API key"),
    "kind": _("Kind"),
    "last": _("Through the day"),
    "level": _("Level"),
    "lines": _("Number of rows"),
    "name": _("Name"),
    "new": _("New rows"),
    "note": _("Note"),
    "phone": _("Phone"),
    "plan": _("Regular plan"),
    "purpose": _("Purpose"),
    "question": _("Question"),
    "reason": _("Reason"),
    "repeated": _("Repeats"),
    "run": _("Run"),
    "scopes": _("Scopes"),
    "search": _("Searched for"),
    "serial": _("Application id"),
    "share_class": _("Class code"),
    "shares": _("Shares"),
    "to_class": _("Convert into"),
    "type": _("Kind of order"),
    "upload": _("Upload number"),
    "value": _("Figure recorded"),
}


def particulars(event: AuditEvent) -> tuple[str, int | None]:
    """The details in a line, and the approval that the event belongs to."""
    details = dict(event.details)
    approval = details.pop("approval", None)
    parts = [gettext(details.pop("change"))] if approval and "change" in details else []
    for name, value in details.items():
        parts.append(f"{LABELS.get(name, name)}: {', '.join(map(str, value)) if isinstance(value, list) else value}")
    return "; ".join(parts), approval
