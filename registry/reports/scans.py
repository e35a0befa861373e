"""Figures that take a pass over a fund's positions or lots. Each is kept until the next posting."""

from collections import defaultdict
from datetime import date
from decimal import Decimal
from hashlib import sha256
from typing import Any, NamedTuple

from django.core.cache import cache

from core.db import fetch
from core.money import ZERO
from funds.calendar import Calendar
from funds.models import Restriction
from registry.holdings import maturity
from registry.models import Account, Posting

LARGEST = 10
KEPT_SECONDS = 24 * 60 * 60
OF_FUND = "share_class_id = ANY (ARRAY(SELECT code FROM funds_shareclass WHERE fund_id = %s AND main_class_id IS NULL))"
# The largest holders, then a row with no account for each type of investor.
HOLDERS = f"""
    WITH held AS (SELECT account_id, sum(shares * par::int) AS shares
                  FROM registry_position JOIN funds_shareclass ON code = share_class_id
                  WHERE {OF_FUND} AND shares > 0 GROUP BY 1)
    (SELECT account_id, '', 1, shares FROM held ORDER BY shares DESC, account_id LIMIT {LARGEST})
    UNION ALL
    SELECT '', investor_type, count(*), sum(shares) FROM held JOIN registry_account ON number = account_id GROUP BY 2
"""
HOLDING_ENDS = f"""
    SELECT holding_ends_on, sum(lot.shares * par::int)
    FROM registry_lot lot JOIN registry_position p ON p.id = position_id JOIN funds_shareclass ON code = share_class_id
    WHERE {OF_FUND} GROUP BY 1
"""


class Concentration(NamedTuple):
    largest: list[tuple[Account, Decimal]]
    # The type of investor, how many holders are of it, and their shares.
    by_type: list[tuple[str, int, Decimal]]

    @property
    def holders(self) -> int:
        return sum(holders for _type, holders, _shares in self.by_type)

    @property
    def shares(self) -> Decimal:
        return sum((shares for _type, _holders, shares in self.by_type), ZERO)


def concentration_of(fund: str) -> Concentration:
    rows = _scanned(HOLDERS, fund)
    largest = sorted((-shares, number) for number, _type, _holders, shares in rows if number)
    accounts = Account.objects.in_bulk([number for _shares, number in largest])
    by_type = sorted(tuple(row[1:]) for row in rows if not row[0])
    return Concentration([(accounts[number], -shares) for shares, number in largest], by_type)


def maturities_of(fund: str, calendar: Calendar) -> list[tuple[date, Decimal]]:
    """The shares held now, by the day on which they mature or matured."""
    suspensions = Restriction.objects.filter(fund=fund, kind=Restriction.Kind.NO_REDEMPTION)
    suspended = list(suspensions.values_list("starts_on", "ends_on"))
    by_day: defaultdict[date, Decimal] = defaultdict(Decimal)
    for holding_ends_on, shares in _scanned(HOLDING_ENDS, fund):
        by_day[maturity(holding_ends_on, calendar, suspended)] += shares
    return sorted(by_day.items())


def _scanned(sql: str, fund: str) -> list[Any]:
    last = Posting.objects.exclude(posted_at=None).order_by("-posted_at", "-id").values_list("id", "posted_at").first()
    key = sha256(repr((sql, fund, last)).encode()).hexdigest()
    rows: list[Any] = cache.get_or_set(key, lambda: fetch(sql, [fund]), KEPT_SECONDS) or []
    return rows
