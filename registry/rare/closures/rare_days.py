"""Days that were announced for a meeting, an offering, a liquidation or an adjustment's cash."""

from collections.abc import Iterator
from datetime import date
from functools import partial

from django.db.models import Count, Sum
from django.db.models.functions import Abs
from django.utils.translation import gettext_noop

from funds.models import Fund
from funds.operations import terms_on
from registry.disclosure.recalls import recall_for_payment
from registry.models import Adjustment, AdjustmentLine, Disposal, Meeting
from registry.rare.closures import Move, Shift


def adjustments(shift: Shift) -> Iterator[Move]:
    for each in Adjustment.objects.filter(pays_on__in=shift.closed).order_by("pk"):
        assert each.pays_on
        after = shift.new.on_or_after(each.pays_on)
        lines = AdjustmentLine.with_drafts.of(each.pk).exclude(cash=0)
        yield Move(
            gettext_noop("Payment date of a correction, side pocket or liquidation"),
            each.pays_on,
            after,
            each.fund_id,
            **lines.aggregate(count=Count("pk"), amount=Sum(Abs("cash"))),
            in_notice=True,
            holders=lines.values_list("position__account"),
            carry_out=partial(_redate, each, each.pays_on, after),
        )


def days_that_stay(shift: Shift) -> Iterator[Move]:
    """Each was set by a decision of its own, so staff are shown it and it takes another to change it."""
    meetings = Meeting.objects.filter(called_off_on=None, decided_on=None)
    days = {
        gettext_noop("Record date of a holders’ meeting"): meetings.values_list("fund", "record_on"),
        gettext_noop("Day of a holders’ meeting"): meetings.values_list("fund", "held_on"),
        gettext_noop("Last day of an offering: subscriptions that move past it are rejected"): [
            (code, terms.offering[1]) for code, terms in terms_on(date.max).items() if terms.offering
        ],
        gettext_noop("Last dealing day before a liquidation: orders that move past it are rejected"): (
            Fund.objects.values_list("code", "last_dealing_on")
        ),
    }
    for what, found in days.items():
        yield from (Move(what, day, day, fund) for fund, day in found if day in shift.closed)


def _redate(adjustment: Adjustment, before: date, after: date) -> None:
    recall_for_payment(adjustment)
    Adjustment.objects.filter(pk=adjustment.pk).update(pays_on=after)
    if adjustment.cause == Adjustment.Cause.SIDE_POCKET_PAID:
        Disposal.objects.filter(pocket__fund=adjustment.fund_id, pays_on=before).update(pays_on=after)
