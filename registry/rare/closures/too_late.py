"""Orders that a closure takes past the last day on which their fund would have dealt them."""

from collections.abc import Iterator
from datetime import date

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.translation import gettext_noop

from funds.models import Fund
from funds.operations import terms_on
from registry.choices import Business
from registry.models import Application
from registry.rare.closures import Move, Shift

PAST_LAST_DEALING_DAY = gettext_noop("Orders that move past the fund’s last dealing day, and will be rejected")


def subscriptions(shift: Shift) -> Iterator[Move]:
    what = gettext_noop("Subscriptions that move past the offering’s last day, and will be rejected")
    for fund, terms in terms_on(date.max).items():
        if terms.offering:
            of_fund = Q(type=Business.SUBSCRIBE, share_class__in=[each.code for each in terms.classes])
            yield from _passing(shift, terms.offering[1], what, fund, of_fund)


def orders(shift: Shift) -> Iterator[Move]:
    for fund in Fund.objects.exclude(last_dealing_on=None):
        assert fund.last_dealing_on
        codes = list(fund.classes.values_list("code", flat=True))
        of_fund = Q(share_class__in=codes) | Q(to_class__in=codes)
        yield from _passing(shift, fund.last_dealing_on, PAST_LAST_DEALING_DAY, fund.code, of_fund)


def _passing(shift: Shift, last_day: date, what: str, fund: str, of_fund: Q) -> Iterator[Move]:
    for day in shift.closed:
        if day <= last_day < (after := shift.new.on_or_after(day)):
            found = _standing_on(day).filter(of_fund)
            if count := found.count():
                yield Move(what, day, after, fund, count, holders=found.values_list("account"), rejects=True)


def _standing_on(day: date) -> QuerySet[Application]:
    of_day = Application.objects.filter(trade_date=day)
    cancellations = of_day.filter(
        type=Business.CANCEL, account=OuterRef("account"), distributor=OuterRef("distributor"), ref=OuterRef("serial")
    )
    return of_day.exclude(type=Business.CANCEL).exclude(Exists(cancellations))
