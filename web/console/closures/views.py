"""What a change of the calendar will move, and what each one moved."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _

from core.approvals import change_of
from core.models import Approval
from core.money import ZERO
from core.problems import Refused
from funds.models import Fund, Notice
from registry.changes.business import CalendarChange
from registry.models import CalendarRevision
from web.console.funds.proposing import PAGE_SIZE, for_readers
from web.exports import export, wants_export
from web.paging import paginate


class Row(NamedTuple):
    what: str
    fund: str
    before: date
    after: date
    number: int
    amount: Decimal | None


@for_readers
def revisions(request: HttpRequest) -> HttpResponse:
    page = paginate(request, CalendarRevision.objects.all(), ["-id"], size=PAGE_SIZE)
    return render(request, "console/closures/list.html", {"page": page})


@for_readers
def revision(request: HttpRequest, revision_id: int) -> HttpResponseBase:
    found = get_object_or_404(CalendarRevision, pk=revision_id)
    rows = _rows(found.moves)
    if wants_export(request):
        head = [_("Item"), _("Fund"), _("Before"), _("After"), _("How many"), _("Amount (yuan)")]
        return export(request, f"{_('What moved')} {found.made_on}", head, rows)
    notices = Notice.objects.filter(event__startswith=f"calendar:{found.pk}:").order_by("fund")
    context = {"revision": found, "notices": notices, "calendar_moves": {"rows": rows, "revision": found}}
    return render(request, "console/closures/revision.html", context)


def moves_to_come(change: CalendarChange) -> dict[str, Any]:
    return {"calendar_moves": {"rows": _rows(move.kept() for move in change.moves())}}


def moves_of(approval: Approval) -> dict[str, Any]:
    """For an approval's page: what it would move now, or what it moved."""
    change = change_of(approval)
    assert isinstance(change, CalendarChange)
    if approval.state == Approval.State.WAITING:
        try:
            return moves_to_come(change)
        except Refused as refusal:
            return {"stale": str(refusal)}
    # Only one change of a year can wait at a time.
    made = CalendarRevision.objects.filter(year=change.year, made_at__range=(approval.proposed_at, approval.closed_at))
    if approval.state == Approval.State.APPROVED and (found := made.order_by("pk").last()):
        return {"calendar_moves": {"rows": _rows(found.moves), "revision": found}}
    return {}


def _rows(moves: Iterable[Mapping[str, Any]]) -> list[Row]:
    """Moves that would read alike are summed."""
    names = {fund.code: f"{fund.code} {fund}" for fund in Fund.objects.all()}
    alike = defaultdict(list)
    for move in moves:
        before, after = (date.fromisoformat(str(move[name])) for name in ("before", "after"))
        alike[_(move["what"]), names.get(move["fund"], ""), before, after].append(move)
    rows = []
    for key, group in alike.items():
        amounts = [Decimal(move["amount"]) for move in group if move["amount"] is not None]
        rows.append(Row(*key, sum(move["count"] for move in group), sum(amounts, ZERO) if amounts else None))
    return rows
