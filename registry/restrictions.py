"""Suspensions, limits and caps. None may be laid on, or lifted from, a trade date that has been cleared."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from core.problems import BadInput, Problem, Refused
from funds.calendar import ONE_DAY
from funds.models import Fund, Restriction
from funds.operations import load_calendar
from registry.disclosure.recalls import recall_for_restriction
from registry.locks import lock_register
from registry.registrar import first_uncleared_day
from registry.submissions import figure_fault


@transaction.atomic
def restrict(fund: str, kind: str, starts_on: date, ends_on: date, limit: Decimal | None = None) -> Restriction:
    lock_register()
    values: dict[str, Any] = {"fund_id": fund, "kind": kind, "starts_on": starts_on, "ends_on": ends_on, "limit": limit}
    if problems := list(_problems(Restriction(**values))):
        raise BadInput(problems)
    restriction, is_new = Restriction.objects.get_or_create(**values)
    if not is_new:
        raise Refused(_("The fund has this restriction already."))
    return restriction


def _problems(new: Restriction) -> Iterator[Problem]:
    if not Fund.objects.filter(code=new.fund_id).exists():
        yield Problem(_("There is no fund %(code)s.") % {"code": new.fund_id}, field="fund")
    if new.kind not in Restriction.Kind.values:
        yield Problem(_("There is no such kind of restriction."), field="kind")
    elif new.kind not in Restriction.WITH_LIMIT:
        if new.limit is not None:
            yield Problem(_("A suspension has no limit. Leave this empty."), field="limit")
    elif cause := figure_fault(new.limit):
        yield Problem(cause, field="limit")
    if new.starts_on < (first := first_uncleared_day()):
        yield Problem(_("The days before %(day)s have been cleared.") % {"day": first}, field="starts_on")
    if new.ends_on < new.starts_on:
        yield Problem(_("It ends before it starts."), field="ends_on")
    elif load_calendar().on_or_after(new.starts_on) > new.ends_on:
        yield Problem(_("None of these days is a working day, so it would restrict nothing."), field="ends_on")


def restriction_of(restriction_id: int) -> Restriction:
    if restriction := Restriction.objects.filter(pk=restriction_id).select_related("fund").first():
        return restriction
    raise Refused(_("This restriction has been removed."))


@transaction.atomic
def lift_restriction(restriction_id: int, lifted_on: date) -> None:
    """It no longer applies from `lifted_on`. One that would not have begun by then is removed."""
    lock_register()
    restriction, first = restriction_of(restriction_id), first_uncleared_day()
    if lifted_on < first:
        raise BadInput([Problem(_("The days before %(day)s have been cleared.") % {"day": first}, field="lifted_on")])
    if lifted_on > restriction.ends_on:
        cause = _("It ends on %(day)s as it is.") % {"day": restriction.ends_on}
        raise BadInput([Problem(cause, field="lifted_on")])
    recall_for_restriction(restriction)
    if lifted_on <= restriction.starts_on:
        restriction.delete()
    else:
        restriction.ends_on = lifted_on - ONE_DAY
        restriction.save()
