"""A run's totals, from what it stored with itself. Only the dividends have to be added up from their rows."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from core.db import fetch
from core.money import ZERO, Split, from_hundredths
from funds.models import Fund, ShareClass
from registry.clearing import Total, totals_of
from registry.clearing.inputs import is_stale, read_inputs
from registry.clearing.trial import UNPOSTED
from registry.ledger import IN_BATCH, bounds
from registry.models import Dividend, Movement, Run
from registry.models.postings import row_ids
from registry.review.past import class_shares_before

Movements = dict[tuple[str, str], Decimal]  # By class and kind.


@dataclass(frozen=True)
class Balance:
    """The shares of a class, or of a whole fund, through a run."""

    of: ShareClass | Fund
    opening: Decimal
    moved: Mapping[str, Decimal]  # By kind.
    classes: tuple["Balance", ...] = ()

    @property
    def weight(self) -> int:
        return self.of.weight if isinstance(self.of, ShareClass) else 1

    @property
    def closing(self) -> Decimal:
        return self.opening + sum(self.moved.values())


class DividendTotal(NamedTuple):
    share_class: str
    method: str
    positions: int
    shares: Decimal
    cash: Decimal
    reinvested: Decimal


class IncomeTotal(NamedTuple):
    share_class: str
    day: date
    base: Decimal
    income: Decimal


class Difference(NamedTuple):
    """One total in two runs. None stands for a total that the run does not have."""

    before: Total | None
    after: Total | None


def is_out_of_date(run: Run) -> bool:
    return run.state in UNPOSTED and is_stale(run, read_inputs(run.trade_date))


def has_results(run: Run) -> bool:
    """Whether every part has been cleared once. A day without applications has an empty summary for good."""
    return bool(run.summary) or run.state in (Run.State.STAGED, Run.State.POSTED, Run.State.REVERSED)


def has_rows(run: Run) -> bool:
    """A discarded trial keeps its summary, but its rows go with its parts."""
    return run.state != Run.State.DISCARDED or run.parts.exists()


def movements_of(run: Run) -> Movements:
    """A trial that waits for a decision has stored none yet. Its parts have them, as if nothing were cut."""
    rows = list(Movement.with_drafts.filter(posting=run.pk).values_list("share_class", "kind", "shares"))
    if not rows:
        rows = [row for report in run.parts.values_list("report__movements", flat=True) for row in report or ()]
    movements: Movements = defaultdict(Decimal)
    for share_class, kind, shares in rows:
        movements[share_class, kind] += Decimal(shares)
    return dict(movements)


def balances_of(run: Run, movements: Movements) -> list[Balance]:
    """Each fund that has shares or moves any, with its classes."""
    opening = class_shares_before(run.pk)
    moved: dict[str, dict[str, Decimal]] = defaultdict(dict)
    for (code, kind), shares in movements.items():
        moved[code][kind] = shares
    by_fund = defaultdict(list)
    for each in ShareClass.objects.select_related("fund").order_by("fund", "code"):
        if opening.get(each.code) or each.code in moved:
            by_fund[each.fund].append(Balance(each, opening.get(each.code, ZERO), moved[each.code]))
    return [_together(fund, classes) for fund, classes in by_fund.items()]


def _together(fund: Fund, classes: list[Balance]) -> Balance:
    moved: dict[str, Decimal] = {}
    for balance in classes:
        for kind, shares in balance.moved.items():
            moved[kind] = moved.get(kind, ZERO) + shares * balance.weight
    return Balance(fund, sum((each.opening * each.weight for each in classes), ZERO), moved, tuple(classes))


def rejections_by_reason(totals: Iterable[Total]) -> list[tuple[str, int]]:
    """The commonest first."""
    counts: dict[str, int] = defaultdict(int)
    for total in totals:
        if total.status == "rejected":
            counts[total.reason] += total.applications
    return sorted(counts.items(), key=lambda each: (-each[1], each[0]))


def income_totals(run: Run) -> list[IncomeTotal]:
    totals = []
    for code, days in sorted(run.income_splits.items()):
        for offset, each in enumerate(days):
            if each:
                split, day = Split(*each[0]), run.trade_date + timedelta(offset)
                totals.append(IncomeTotal(code, day, from_hundredths(split.weight_sum), from_hundredths(split.total)))
    return totals


def pays_dividends(run: Run) -> bool:
    return Dividend.with_drafts.of(run.pk).order_by("id").first() is not None


def dividend_totals(run: Run) -> list[DividendTotal]:
    """No later round of a run changes a dividend, so the sums are kept."""
    return _dividend_totals(run.pk, run.started_at) if has_results(run) else []


@lru_cache(maxsize=32)
def _dividend_totals(run_id: int, _started_at: datetime) -> list[DividendTotal]:
    rows = fetch(
        f"""SELECT p.share_class_id, method, count(*), sum(d.shares), sum(cash), sum(reinvested)
            FROM (SELECT * FROM registry_dividend WHERE {IN_BATCH}) d JOIN registry_position p ON p.id = position_id
            GROUP BY 1, 2 ORDER BY 1, 2""",
        bounds(row_ids(run_id)),
    )
    return [DividendTotal._make(row) for row in rows]


def last_trial_before(run: Run) -> Run | None:
    """The latest earlier attempt at the same day that got as far as results."""
    over = Run.objects.filter(state__in=[Run.State.DISCARDED, Run.State.REVERSED], trade_date=run.trade_date)
    earlier = over.filter(pk__lt=run.pk).exclude(summary=[], state=Run.State.DISCARDED)
    return earlier.order_by("-pk").first()


def totals_that_differ(earlier: Run, run: Run) -> list[Difference]:
    before, after = ({total[:4]: total for total in totals_of(each)} for each in (earlier, run))
    pairs = (Difference(before.get(key), after.get(key)) for key in sorted(before | after))
    return [pair for pair in pairs if pair.before != pair.after]


def movements_that_differ(before: Movements, after: Movements) -> list[tuple[str, str, Decimal, Decimal]]:
    rows = ((*key, before.get(key, ZERO), after.get(key, ZERO)) for key in sorted(before | after))
    return [row for row in rows if row[2] != row[3]]
