"""Who has how many votes: the register at the close of the record date, at all distributors together."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple, Self

from django.db.models import Sum

from core.money import ZERO
from funds.models import ShareClass
from registry.models import Entry, Meeting
from registry.rare.side_pocket.classes import side_classes
from registry.reports.holders import HolderRegister


class Votes(NamedTuple):
    main: Decimal
    side: Decimal


@dataclass(frozen=True)
class Electorate:
    """`main` and `side` give the votes of one share of each class that has a say."""

    day: date
    main: dict[str, int]
    side: dict[str, int]

    @classmethod
    def on(cls, fund: str, day: date, *, with_side_pocket: bool) -> Self:
        main = {each.code: each.weight for each in ShareClass.objects.filter(fund=fund)}
        sides = ShareClass.with_side_pockets.filter(code__in=side_classes(fund, day) if with_side_pocket else [])
        return cls(day, main, {code: main[mirrored] for code, mirrored in sides.values_list("code", "main_class")})

    @classmethod
    def of(cls, meeting: Meeting) -> Self:
        return cls.on(meeting.fund_id, meeting.record_on, with_side_pocket=meeting.concerns_side_pocket)

    @property
    def classes(self) -> list[str]:
        return [*self.main, *self.side]

    def total(self) -> Votes:
        return self._weighed(dict(zip(self.classes, HolderRegister(self.classes, self.day).totals(), strict=True)))

    def votes_of(self, accounts: Sequence[str]) -> Votes:
        """Of these accounts together."""
        each = self.votes_by_account(accounts).values()
        return Votes(sum((votes.main for votes in each), ZERO), sum((votes.side for votes in each), ZERO))

    def votes_by_account(self, accounts: Sequence[str]) -> dict[str, Votes]:
        """One with no vote is left out."""
        entries = Entry.objects.filter(
            position__account__in=accounts, position__share_class__in=self.classes, dated_on__lte=self.day
        )
        held: dict[str, dict[str, Decimal]] = defaultdict(dict)
        for account, code, shares in entries.values_list("position__account", "share_class").annotate(Sum("shares")):
            if shares:
                held[account][code] = shares
        return {account: self._weighed(shares) for account, shares in held.items()}

    def _weighed(self, shares: dict[str, Decimal]) -> Votes:
        main, side = (
            sum((shares.get(code, ZERO) * weight for code, weight in pocket.items()), ZERO)
            for pocket in (self.main, self.side)
        )
        return Votes(main, side)
