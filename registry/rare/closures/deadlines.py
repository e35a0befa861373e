"""Disclosures, and the days on which dealing resumes or starts."""

from collections import Counter
from collections.abc import Iterator
from functools import partial

from django.utils.translation import gettext_noop

from funds.deadlines import resumption_due
from funds.models import Restriction
from funds.operations import terms_on
from registry.disclosure.board import Board, Group, State
from registry.disclosure.recalls import recall_for_restriction
from registry.rare.closures import Move, Shift

DEADLINES = {
    Group.NAV: gettext_noop("Deadline for publishing figures"),
    Group.REPORT: gettext_noop("Deadline for a periodic report"),
}


def resumptions(shift: Shift) -> Iterator[Move]:
    for each in Restriction.objects.filter(ends_on__gte=shift.old.before(shift.first)):
        if shift.new.covers(each.ends_on):
            before, after = (resumption_due(each.ends_on, calendar) for calendar in (shift.old, shift.new))
            if before != after:
                what, recall = (
                    gettext_noop("Day on which a restriction is lifted"),
                    partial(recall_for_restriction, each),
                )
                yield Move(what, before, after, each.fund_id, in_notice=True, carry_out=recall)


def openings(shift: Shift) -> Iterator[Move]:
    """The terms keep their dates, and each takes hold on the first working day from then."""
    for code, terms in terms_on(max(shift.rolled)).items():
        days = {
            gettext_noop("Registration of the offering's shares"): terms.offering and terms.effective,
            gettext_noop("First day of purchases"): terms.purchases_from,
            gettext_noop("First day of redemptions"): terms.redemptions_from,
        }
        for what, day in days.items():
            if day and day in shift.rolled:
                yield Move(what, *shift.rolled[day], fund=code, in_notice=True)


def disclosures(shift: Shift) -> Iterator[Move]:
    old, new = (
        {
            (duty.group, duty.fund.code, duty.what, duty.about): duty.due_on
            for duty in Board(shift.today, calendar).duties()
            if duty.state != State.DONE
        }
        for calendar in (shift.old, shift.new)
    )
    moved = Counter((*key[:2], day, new[key]) for key, day in old.items() if new.get(key, day) != day)
    for (group, fund, before, after), count in moved.items():
        yield Move(DEADLINES.get(group, gettext_noop("Deadline for another disclosure")), before, after, fund, count)
