"""What is suspect in a history whose every row could be read."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import groupby, pairwise
from operator import attrgetter
from statistics import median

from django.utils.translation import gettext as _

from core.problems import BadInput, Problem
from funds.calendar import ONE_DAY, Calendar, days_from
from funds.files.records import TEN_THOUSAND, Content, History, Record

LARGE_JUMP = Decimal("0.10")
# A yield in percent is about this many times a day's income per 10,000 shares.
YIELD_TO_INCOME = Decimal("3.65")
# A row that is this many times its neighbour holds more than one day.
SUMMED = Decimal("1.5")
DAYS_NAMED = 5


def not_a_nav() -> str:
    return _("These are a money-market fund's incomes per 10,000 shares, not NAVs. Read the file as incomes.")


def summed_rows(records: Sequence[Record]) -> Problem | None:
    """Why one class's incomes can't be allocated, if some are sums."""
    summed = [record for record in records if record.days > 1]
    if not summed:
        return None
    cause = _(
        "The rows of %(days)s each sum the income of several days, such as a weekend or a holiday. "
        "Summed rows can't drive daily allocation, which needs a row for each calendar day."
    )
    return summed[0].problem(cause % {"days": _some([record.day for record in summed])})


def review(history: History, calendar: Calendar) -> None:
    """Add the warnings, mark summed incomes, and refuse incomes that pass for NAVs."""
    repeated = [record for record in history.records if record.repeats]
    if repeated:
        cause = _("Repeated rows were read once: %(count)s repeats, of which this row has the first.")
        count = sum(record.repeats for record in repeated)
        history.warnings.append(Problem(cause % {"count": count}, repeated[0].place, repeated[0].line))
    holes: dict[tuple[date, ...], list[Record]] = {}
    for records in history.by_owner().values():
        if history.content == Content.NAV and looks_like_income(records, calendar):
            raise BadInput([records[0].problem(not_a_nav())])
        if history.content == Content.INCOME:
            history.warnings += _of_incomes(records, calendar)
        elif not records[0].is_rate:
            history.warnings += [*_jumps(records), *_cumulative_breaks(records)]
            holes.setdefault(tuple(record.day for record in records), []).append(records[0])
    for days, firsts in holes.items():
        history.warnings += _missing_trading_days(days, firsts, calendar)


def looks_like_income(records: Sequence[Record], calendar: Calendar) -> bool:
    """Whether figures under a NAV's header behave as an income does, and the second figure as its yield."""
    ordered = sorted(records, key=attrgetter("owner", "day"))
    steps = [step for _owner, each in groupby(ordered, attrgetter("owner")) for step in pairwise(each)]
    # A NAV stands still on closed days, but for the last of a month.
    on_closed_days = sum(
        old.value != new.value and not calendar.is_working_day(new.day) and (new.day + ONE_DAY).day != 1
        for old, new in steps
        if (new.day - old.day).days <= 2
    )
    if on_closed_days >= 2 and on_closed_days * 10 >= len(steps):
        return True
    moves = [
        (new.value - old.value, second - first, second / new.value)
        for old, new in steps
        if (first := old.cumulative or old.yield_7d) and (second := new.cumulative or new.yield_7d) and new.value
    ]
    if len(moves) < 2 or not 0.75 < median(ratio for *_moves, ratio in moves) / YIELD_TO_INCOME < 1.25:
        return False
    # A cumulative NAV moves with the NAV: by as much, or after a split by a fixed multiple.
    multiples = [second / own for own, second, _ratio in moves if own]
    usual = median(multiples) if multiples else Decimal(1)
    astray = sum(abs(second - own * usual) > Decimal("0.002") for own, second, _ratio in moves)
    return usual <= 0 or astray * 3 > len(moves)


def looks_like_nav(records: Sequence[Record]) -> bool:
    """Whether the second figure behaves as a cumulative NAV does, and not as a yield."""
    pairs = [
        (record.owner, record.value, second)
        for record in sorted(records, key=attrgetter("owner", "day"))
        if (second := record.cumulative or record.yield_7d)
    ]
    # A yield is published with three decimals, unless a spreadsheet made it a fraction.
    if all(value == second for _owner, value, second in pairs) or any(s > 1 and s * 1000 % 1 for *_own, s in pairs):
        return True
    moves = [(new[1] - old[1], new[2] - old[2]) for old, new in pairwise(pairs) if old[0] == new[0] and old != new]
    # By as much as the NAV, or after a split by a fixed multiple, which takes a few rows to tell.
    multiples = [second / own for own, second in moves if own]
    usual = median(multiples) if len(multiples) >= 4 else Decimal(1)
    in_step = sum(abs(second - own * usual) <= Decimal("0.0002") * max(usual, Decimal(1)) for own, second in moves)
    return usual > 0 and in_step * 3 > len(moves) * 2


def _some(days: Sequence[date]) -> str:
    return ", ".join(map(str, days[:DAYS_NAMED])) + (", …" if len(days) > DAYS_NAMED else "")


def _between(earlier: date, later: date) -> list[date]:
    return list(days_from(earlier + ONE_DAY, later))


def _missing_trading_days(days: Sequence[date], firsts: list[Record], calendar: Calendar) -> Iterator[Problem]:
    """One warning for all the classes that have the same days."""
    between = (day for earlier, later in pairwise(days) for day in _between(earlier, later))
    if missing := [day for day in between if calendar.covers(day) and calendar.is_working_day(day)]:
        cause = _("Missing trading days: %(count)s (%(days)s).") % {"count": len(missing), "days": _some(missing)}
        if len(firsts) > DAYS_NAMED:
            cause += " " + _("The same holds for %(count)s classes.") % {"count": len(firsts)}
            yield Problem(cause, firsts[0].place)
        else:
            yield from (Problem(cause, first.place, field=first.owner) for first in firsts)


def _jumps(records: Sequence[Record]) -> Iterator[Problem]:
    for old, new in pairwise(records):
        growth = (new.value + (new.dividend or 0)) / old.value - 1
        if new.is_split:
            yield new.problem(_("The shares were split or converted on %(day)s.") % {"day": new.day})
        # Over months, any move is possible.
        elif abs(growth) > LARGE_JUMP and (new.day - old.day).days <= 14:
            cause = _("A large jump on %(day)s: %(growth)s, from %(old)s to %(new)s.")
            yield new.problem(cause % {"day": new.day, "growth": f"{growth:+.2%}", "old": old.value, "new": new.value})


def _cumulative_breaks(records: Sequence[Record]) -> Iterator[Problem]:
    """The cumulative NAV less the NAV may change only by the day's dividend, give or take the rounding."""
    gaps = [(record, record.cumulative - record.value) for record in records if record.cumulative is not None]
    has_four_places = any(record.value * 1000 % 1 for record in records)
    rounding = Decimal("0.0001") if has_four_places else Decimal("0.001")
    breaks = [
        (new, after - before)
        for (old, before), (new, after) in pairwise(gaps)
        if not new.is_split and (new.day - old.day).days <= 14 and abs(after - before - (new.dividend or 0)) > rounding
    ]
    if breaks:
        first, implied = breaks[0]
        cause = _(
            "The cumulative NAV doesn't follow from the dividends on %(days)s. "
            "On the first it implies %(implied)s a share, and the file gives %(given)s."
        )
        days = _some([record.day for record, _implied in breaks])
        yield first.problem(cause % {"days": days, "implied": implied, "given": first.dividend or 0})


def _of_incomes(records: Sequence[Record], calendar: Calendar) -> Iterator[Problem]:
    first, missing = records[0], []
    if len(records) > 1 and first.days == 1 and first.value > records[1].value * SUMMED > 0:
        first.days = 1 if calendar.is_working_day(first.day) else (first.day - calendar.before(first.day)).days
    for old, new in pairwise(records):
        gap = _between(old.day, new.day - ONE_DAY * (new.days - 1))
        is_closed = bool(gap) and not any(map(calendar.is_working_day, gap))
        if is_closed and (not calendar.is_working_day(new.day) or new.value > old.value / old.days * SUMMED):
            new.days += len(gap)
        else:
            missing += gap
    if summed := summed_rows(records):
        yield summed
    if missing:
        cause = _("Missing days: %(count)s (%(days)s). Daily allocation needs each calendar day.")
        yield Problem(cause % {"count": len(missing), "days": _some(missing)}, first.place, field=first.owner)
    if other := next((record for record in records if record.per_shares != TEN_THOUSAND), None):
        yield other.problem(_("The income is per %(count)s shares, as published.") % {"count": other.per_shares})
    # A spreadsheet keeps 1.978% as 0.01978.
    ratios = [record.yield_7d * record.days / record.value for record in records if record.yield_7d and record.value]
    if ratios and 0 < median(ratios) < YIELD_TO_INCOME / 20:
        for record in records:
            record.yield_7d = record.yield_7d and record.yield_7d.scaleb(2)
        yield first.problem(_("The yields are fractions, and were turned into percentages."))
