"""The register of holders at the close of any day, summed from the journal."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import Sum

from core.db import array_of, fetch, stream
from core.money import ZERO
from registry.models import Movement

# How many positions one page looks at. If few of them held shares that day, the next page searches on.
SEARCH_POSITIONS = 2000
COUNTS = "dated_on <= %(day)s AND posting_id NOT IN (SELECT id FROM registry_posting WHERE posted_at IS NULL)"
ACCOUNT = "number, name, investor_type, document_type, document_number"
# After every character that a code can have.
LAST_CHARACTER = "\U0010ffff"


class Holder(NamedTuple):
    account: str
    name: str
    investor_type: str
    document_type: str
    document_number: str
    # For each class that was asked for, in that order.
    by_class: list[Decimal]

    @property
    def shares(self) -> Decimal:
        return sum(self.by_class, ZERO)


@dataclass(frozen=True)
class HolderRegister:
    """Of some classes, for the accounts whose number starts with `prefix`."""

    classes: Sequence[str]
    day: date
    prefix: str = ""

    def totals(self) -> list[Decimal]:
        """Each class's shares, whatever the prefix."""
        movements = Movement.objects.filter(share_class__in=self.classes, dated_on__lte=self.day)
        sums = dict(movements.values_list("share_class").annotate(Sum("shares")))
        return [sums.get(code, ZERO) for code in self.classes]

    def everyone(self) -> Iterator[Holder]:
        """In order of account, by one pass over the journal."""
        sums = ", ".join(
            f"coalesce(sum(e.shares) FILTER (WHERE share_class = (%(classes)s::varchar[])[{place}]), 0.00)"
            for place in range(1, len(self.classes) + 1)
        )
        sql = f"""
            SELECT {ACCOUNT}, by_class FROM registry_account JOIN (
                SELECT account_id, ARRAY[{sums}] AS by_class
                FROM registry_entry e JOIN registry_position p ON p.id = position_id
                WHERE share_class_id = ANY (%(classes)s) AND account_id >= %(first)s AND account_id < %(stop)s
                      AND {COUNTS}
                GROUP BY 1 HAVING sum(e.shares) > 0) held ON account_id = number
            ORDER BY number"""
        return map(Holder._make, stream(sql, self._parameters(), batch=5000))

    def beyond(self, account: str, count: int, *, backward: bool = False) -> tuple[list[Holder], str]:
        """Up to `count` holders after an account, or before it, nearest first; and where to go on, if anywhere."""
        past, order = ("<", "DESC") if backward else (">", "ASC")
        positions = fetch(
            f"""SELECT account_id FROM unnest(%(classes)s::varchar[]) code, LATERAL (
                    SELECT account_id FROM registry_position
                    WHERE share_class_id = code AND account_id {past} %(account)s
                          AND account_id >= %(first)s AND account_id < %(stop)s
                    ORDER BY account_id {order} LIMIT %(most)s) near
                ORDER BY 1 {order} LIMIT %(most)s""",
            self._parameters(account=account, most=SEARCH_POSITIONS),
        )
        accounts = list(dict.fromkeys(number for (number,) in positions))
        found: list[Holder] = []
        # A page's worth first, as that is all it takes when most positions have shares.
        for candidates in (accounts[: 2 * count], accounts[2 * count :]):
            if candidates and len(found) <= count:
                found += self._holders_among(candidates, count + 1 - len(found))
        if len(found) > count:
            return found[:count], found[count - 1].account
        return found, accounts[-1] if len(positions) == SEARCH_POSITIONS else ""

    def _holders_among(self, accounts: list[str], most: int) -> Iterator[Holder]:
        rows = fetch(
            f"""SELECT {ACCOUNT}, by_class FROM (
                    SELECT candidate, place, by_class
                    FROM unnest(%(accounts)s::varchar[]) WITH ORDINALITY candidates (candidate, place), LATERAL (
                        SELECT array_agg(shares ORDER BY turn) AS by_class, sum(shares) AS shares
                        FROM unnest(%(classes)s::varchar[]) WITH ORDINALITY classes (code, turn), LATERAL (
                            SELECT coalesce(sum(e.shares), 0.00) AS shares
                            FROM registry_position p JOIN registry_entry e ON position_id = p.id
                            WHERE account_id = candidate AND share_class_id = code AND {COUNTS}) of_class) held
                    WHERE shares > 0 ORDER BY place LIMIT %(most)s) holders
                JOIN registry_account ON number = candidate ORDER BY place""",
            self._parameters(accounts=array_of(accounts), most=most),
        )
        return map(Holder._make, rows)

    def _parameters(self, **more: Any) -> dict[str, Any]:
        bounds = {"first": self.prefix, "stop": self.prefix + LAST_CHARACTER}
        return {"classes": list(self.classes), "day": self.day, **bounds, **more}
