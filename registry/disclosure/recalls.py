"""Keeping the notice of a withdrawn or changed event from being published. The keys are those of `events`."""

from datetime import date

from django.db.models import Q, QuerySet

from funds.models import DividendPlan, Notice, Restriction
from funds.notices.review import recall_all
from registry.models import Adjustment, DraftedEvent, Meeting


def recall_for_dividend(plan: DividendPlan) -> None:
    _recall(Notice.objects.filter(event=f"dividend:{plan.pk}"))


def recall_for_restriction(restriction: Restriction) -> None:
    """Its own notice gives its end, as its resumption's does."""
    keys = Q(event=f"restriction:{restriction.pk}") | Q(event__startswith=f"resumption:{restriction.pk}:")
    _recall(Notice.objects.filter(keys))


def recall_for_terms(fund: str, applies_from: date) -> None:
    """The notices that quote the terms of this day or a later one."""
    quoting = Notice.objects.filter(fund=fund, event__regex=r"^(fees|opening|effective):[^:]+:")
    keys = [key for key in quoting.values_list("event", flat=True) if key.split(":")[2] >= applies_from.isoformat()]
    _recall(Notice.objects.filter(event__in=keys))


def recall_for_meeting(meeting: Meeting) -> None:
    _recall(Notice.objects.filter(event=f"meeting:{meeting.pk}:call"))


def recall_for_payment(adjustment: Adjustment) -> None:
    """The source of a disposal is its pocket and number, and that of a liquidation's round its fund and number."""
    owner, _colon, number = adjustment.source.partition(":")
    if adjustment.cause == Adjustment.Cause.SIDE_POCKET_PAID:
        _recall(Notice.objects.filter(event=f"side-pocket:{owner}:{number}"))
    elif adjustment.cause in Adjustment.LIQUIDATION:
        _recall(Notice.objects.filter(event=f"liquidation:{owner}:round-{number}"))


def _recall(notices: QuerySet[Notice]) -> None:
    """An event that is no longer marked as drafted has its figures filled in again, if it stands or comes back."""
    # The marks first, as drafting locks them in that order.
    DraftedEvent.objects.filter(key__in=notices.exclude(state=Notice.State.PUBLISHED).values("event")).delete()
    recall_all(notices)
