"""What the public pages keep in memory. Nothing that is kept has seen a request, so none of it is anyone's own."""

from datetime import date
from functools import lru_cache
from typing import NamedTuple

from django.db.models import CharField, Exists, OuterRef, Q, Value
from django.db.models.functions import Cast, Concat
from django.http import Http404
from django.utils.translation import get_language

from core import clock
from core.db import fetch
from funds.calendar import CLOSE, ONE_DAY, Calendar
from funds.history import History, history_of
from funds.models import Notice, Restriction, ShareClass
from funds.operations import load_calendar, terms_on
from funds.terms import FundTerms


class Edition(NamedTuple):
    """All that a public page depends on besides its address. It is the first argument of whatever is cached."""

    marks: str
    today: date
    is_after_close: bool
    language: str | None

    def trade_date(self, calendar: Calendar) -> date:
        return calendar.on_or_after(self.today + ONE_DAY if self.is_after_close else self.today)


class Listing(NamedTuple):
    """A class as it stands today. `dealing_terms` are those of `trade_date`, which an order made now would have."""

    share_class: ShareClass
    terms: FundTerms
    dealing_terms: FundTerms
    trade_date: date
    calendar: Calendar
    restrictions: list[Restriction]


def current_edition() -> Edition:
    [(marks,)] = fetch("SELECT coalesce(string_agg(mark::text, '' ORDER BY mark), '') FROM funds_editionmark")
    now = clock.now()
    return Edition(marks, now.date(), now.time() >= CLOSE, get_language())


@lru_cache(maxsize=4)
def listings(edition: Edition) -> dict[str, Listing]:
    """By class. One that only coming terms add is not on offer yet, and is left out."""
    calendar = load_calendar()
    trade_date = edition.trade_date(calendar)
    terms, dealing_terms = terms_on(edition.today), terms_on(trade_date)
    # One that does not apply yet is inside knowledge until its notice is out.
    event = Concat(Value("restriction:"), Cast(OuterRef("pk"), CharField()))
    is_known = Q(starts_on__lte=trade_date) | Exists(Notice.objects.published().filter(event=event))
    restrictions = list(Restriction.objects.filter(is_known, ends_on__gte=edition.today).order_by("starts_on", "id"))
    offered = [each.code for fund in terms.values() for each in fund.classes]
    return {
        each.code: Listing(
            each,
            terms[each.fund_id],
            dealing_terms[each.fund_id],
            trade_date,
            calendar,
            [restriction for restriction in restrictions if restriction.fund_id == each.fund_id],
        )
        for each in ShareClass.objects.filter(code__in=offered).select_related("fund").order_by("fund_id", "code")
    }


def listing_of(edition: Edition, code: str) -> Listing:
    if code not in listings(edition):
        raise Http404
    return listings(edition)[code]


def history(edition: Edition, code: str) -> History:
    return _history(edition.marks, code)


@lru_cache(maxsize=64)
def _history(_marks: str, code: str) -> History:
    return history_of(code)
