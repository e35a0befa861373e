"""Keeping the notice of a withdrawn or changed event from being published. The keys are those of `events`."""

from datetime import date

from django.db.models import Q

from funds.models import DividendPlan, Notice, Restriction
from funds.notices.review import recall_all


def recall_for_dividend(plan: DividendPlan) -> None:
    recall_all(Notice.objects.filter(event=f"dividend:{plan.pk}"))


def recall_for_restriction(restriction: Restriction) -> None:
    """Its own notice gives its end, as its resumption's does."""
    keys = Q(event=f"restriction:{restriction.pk}") | Q(event__startswith=f"resumption:{restriction.pk}:")
    recall_all(Notice.objects.filter(keys))


def recall_for_terms(fund: str, applies_from: date) -> None:
    """The notices that quote the terms of this day or a later one."""
    quoting = Notice.objects.filter(fund=fund, event__regex=r"^(fees|opening|effective):[^:]+:")
    keys = [key for key in quoting.values_list("event", flat=True) if key.split(":")[2] >= applies_from.isoformat()]
    recall_all(Notice.objects.filter(event__in=keys))
