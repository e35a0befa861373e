"""Setting up a fund, and changing its terms, in a register that is in business."""

from calendar import monthrange
from collections.abc import Iterator, Mapping
from datetime import date, timedelta
from typing import Any

from django.db import transaction
from django.db.models import ProtectedError
from django.utils.translation import gettext as _

from core.problems import BadInput, Problem, Refused
from funds.calendar import ONE_DAY, Calendar
from funds.models import Fund, Terms
from funds.operations import follow_latest_terms, load_calendar, store_terms, terms_on
from funds.terms import FundTerms
from funds.terms_file import parse_terms
from registry.disclosure.recalls import recall_for_terms
from registry.locks import lock_register
from registry.registrar import first_uncleared_day, next_trade_date

OFFERING_MONTHS = 3
REFUND_WITHIN = timedelta(days=30)


def latest_terms(fund: str) -> Terms:
    if terms := Terms.objects.filter(fund=fund).select_related("fund").order_by("applies_from").last():
        return terms
    raise Refused(_("There is no fund %(code)s.") % {"code": fund})


@transaction.atomic
def set_up_fund(document: Mapping[str, Any]) -> Fund:
    """A fund with an offering takes effect only once staff have decided so."""
    lock_register()
    terms, calendar = parse_terms(document), load_calendar()
    if Fund.objects.filter(code=terms.code).exists():
        raise BadInput([Problem(_("Another fund has this code."), field="code")])
    problems = list(_offering_problems(terms, calendar))
    if terms.offering and terms.offering[0] < (first := first_uncleared_day()):
        cause = _("The days before %(day)s have been cleared.") % {"day": first}
        problems.append(Problem(cause, field="offering[1]"))
    if problems:
        raise BadInput(problems)
    return _follow_offering(store_terms(document), terms)


@transaction.atomic
def change_terms(document: Mapping[str, Any], applies_from: date) -> None:
    """Terms from a trade date on, in place of any that start on the same day."""
    lock_register()
    new, calendar = parse_terms(document), load_calendar()
    latest = latest_terms(new.code)
    if applies_from < next_trade_date(calendar) or not calendar.is_working_day(applies_from):
        raise BadInput([Problem(_("Choose a working day that has not been cleared."), field="applies_from")])
    # Later terms are whole in themselves, and would quietly undo this change on their day.
    if applies_from < latest.applies_from:
        cause = _("The fund has later terms, from %(day)s. Change those, or withdraw them first.")
        raise BadInput([Problem(cause % {"day": latest.applies_from}, field="applies_from")])
    replaced = parse_terms(latest.document)
    if new == replaced:
        raise Refused(_("Nothing would change."))
    old = terms_on(applies_from - ONE_DAY)[new.code]
    problems = list(_moved_dates(old, new, applies_from, calendar))
    if not problems and (new.offering, new.effective) != (old.offering, old.effective):
        problems += _offering_problems(new, calendar)
    if problems:
        raise BadInput(problems)
    recall_for_terms(new.code, applies_from)
    fund = store_terms(document, applies_from=applies_from)
    if new.offering != replaced.offering:
        _follow_offering(fund, new)


@transaction.atomic
def withdraw_terms(fund: str, applies_from: date) -> None:
    """Take back a fund's latest terms before any run has been posted by them, and the classes that they added."""
    lock_register()
    latest = latest_terms(fund)
    if latest.applies_from != applies_from or applies_from < first_uncleared_day():
        raise Refused(_("Only a fund's latest terms can be withdrawn, and only until their first day is cleared."))
    recall_for_terms(fund, applies_from)
    latest.delete()
    restored = parse_terms(latest_terms(fund).document)
    try:
        latest.fund.classes.exclude(code__in=[each.code for each in restored.classes]).delete()
    except ProtectedError:
        raise Refused(_("These terms added a class that is in use already. Change them instead.")) from None
    follow_latest_terms(latest.fund)
    if restored.offering != parse_terms(latest.document).offering:
        _follow_offering(latest.fund, restored)


def _follow_offering(fund: Fund, terms: FundTerms) -> Fund:
    fund.launch = Fund.Launch.UNDECIDED if terms.offering else Fund.Launch.GOES_AHEAD
    fund.save()
    return fund


def last_offering_day(first: date) -> date:
    """The day before the same date three months on, or the end of that month if it has no such date."""
    year, month = divmod(first.year * 12 + first.month - 1 + OFFERING_MONTHS, 12)
    length = monthrange(year, month + 1)[1]
    return date(year, month + 1, length) if first.day > length else date(year, month + 1, first.day) - ONE_DAY


def _offering_problems(terms: FundTerms, calendar: Calendar) -> Iterator[Problem]:
    if not terms.offering:
        return
    first, last = terms.offering
    if last > (limit := last_offering_day(first)):
        cause = _("An offering lasts three months at most, so this one must end by %(day)s.")
        yield Problem(cause % {"day": limit}, field="offering[2]")
    if terms.effective <= (checked_on := calendar.after(last)):
        cause = _("It must be after %(day)s, when the last subscriptions are accepted and the decision can be made.")
        yield Problem(cause % {"day": checked_on}, field="effective")
    if cause := late_refund(terms, calendar):
        yield Problem(cause, field="effective")


def late_refund(terms: FundTerms, calendar: Calendar) -> str:
    """Why a failed offering could not be refunded in time, if it could not."""
    if not terms.offering or calendar.on_or_after(terms.effective) <= (due_on := terms.offering[1] + REFUND_WITHIN):
        return ""
    cause = _("A failed offering is refunded on the effective date, which must be a working day by %(day)s.")
    return cause % {"day": due_on}


def _moved_dates(old: FundTerms, new: FundTerms, applies_from: date, calendar: Calendar) -> Iterator[Problem]:
    """A date that the old terms act on before the new ones start must stay, and none may be moved back there."""
    old_offering, new_offering = old.offering or (None, None), new.offering or (None, None)
    # The run before `applies_from` confirms on it, so it is the one that makes that day's contracts effective.
    dates = [
        ("offering[1]", old_offering[0], new_offering[0], applies_from, applies_from),
        ("offering[2]", old_offering[1], new_offering[1], applies_from, calendar.before(applies_from)),
        ("effective", old.effective, new.effective, applies_from + ONE_DAY, applies_from + ONE_DAY),
        ("purchases_from", old.purchases_from, new.purchases_from, applies_from, applies_from),
        ("redemptions_from", old.redemptions_from, new.redemptions_from, applies_from, applies_from),
    ]
    for key, before, after, passed_before, earliest in dates:
        if before == after:
            continue
        if before and before < passed_before:
            cause = _("%(day)s will have passed when these terms start, so it can't be moved.") % {"day": before}
            yield Problem(cause, field=key)
        elif after and after < earliest:
            yield Problem(_("It can't be moved to before %(day)s.") % {"day": earliest}, field=key)
