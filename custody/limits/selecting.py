"""Which of a day's lines a limit is about, and which can't be told for want of a fact."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from functools import cache

from core.money import ZERO
from custody.limits.reasons import Reason
from custody.models.portfolios import Holding
from funds.calendar import Calendar
from funds.deadlines import months_after
from funds.limits import Selection
from funds.limits_assets import GROUPS, ON_DEMAND, RATINGS, AssetKind

NAMES_SHOWN = 3
# A line, and the name of the fact that it lacks.
Gap = tuple[Holding, str]


@dataclass(slots=True)
class Selected:
    lines: list[Holding] = field(default_factory=list)
    gaps: list[Gap] = field(default_factory=list)


def total(lines: Iterable[Holding]) -> Decimal:
    return sum((line.value for line in lines), ZERO)


def reason_for(gaps: Sequence[Gap]) -> Reason:
    """The first fact that is missing, and some lines that lack it."""
    names = list(dict.fromkeys(line.name for line, fact in gaps if fact == gaps[0][1]))
    return Reason(gaps[0][1], ", ".join(names[:NAMES_SHOWN]) + (" …" if names[NAMES_SHOWN:] else ""))


def due_on(line: Holding, day: date, *, to_reset: bool) -> date | None:
    if line.kind in ON_DEMAND:
        return day
    if to_reset and line.resets_on and line.resets_on >= day:
        return min(line.resets_on, line.matures_on or date.max)
    return line.matures_on


def select(selections: Sequence[Selection], lines: Iterable[Holding], day: date, calendar: Calendar) -> Selected:
    """A line counts once, however many of the selections it meets."""
    found = Selected()
    spans = [(each, _kinds(each.kinds), _span(each, day, calendar)) for each in selections]
    for line in lines:
        lacking = []
        for selection, kinds, span in spans:
            if line.kind not in kinds:
                continue
            answers = dict(_conditions(selection, span, line, day))
            if all(answers.values()):
                found.lines.append(line)
                break
            if False not in answers.values():
                lacking += [fact for fact, answer in answers.items() if answer is None]
        else:
            found.gaps += [(line, fact) for fact in lacking[:1]]
    return found


@cache
def _kinds(names: tuple[str, ...]) -> frozenset[str]:
    return frozenset(kind for name in names for kind in GROUPS.get(name, (name,)))


def _span(selection: Selection, day: date, calendar: Calendar) -> tuple[date, date] | None:
    """A line must fall due after the first date, and by the second."""

    def ends(days: int | None, years: int | None, working_days: int | None) -> Iterator[date]:
        if days is not None:
            yield day + timedelta(days)
        if years is not None:
            yield months_after(day, 12 * years)
        if working_days is not None:
            yield calendar.after(day, working_days)

    after = max(ends(selection.beyond_days, selection.beyond_years, selection.beyond_working_days), default=date.min)
    by = min(ends(selection.within_days, selection.within_years, selection.within_working_days), default=date.max)
    return None if (after, by) == (date.min, date.max) else (after, by)


def _conditions(
    selection: Selection, span: tuple[date, date] | None, line: Holding, day: date
) -> Iterator[tuple[str, bool | None]]:
    """Each fact that is asked about, and whether the line meets it: None if it does not say."""
    if span:
        due = due_on(line, day, to_reset=selection.to_reset)
        if due and span[0] < due < day:
            # Still held, so it has defaulted or its date is wrong. Neither makes it as good as cash.
            yield "overdue", None
        else:
            yield "matures_on", span[0] < due <= span[1] if due else None
    if selection.rated_at_least or selection.rated_below:
        # An asset-backed security does not stand on its originator's credit.
        rating = line.rating if line.rating in RATINGS or line.kind == AssetKind.ABS else line.issuer_rating
        yield "rating", _is_rated(rating, selection.rated_at_least, selection.rated_below)
    if selection.issuer_rated_below:
        yield "issuer_rating", _is_rated(line.issuer_rating, None, selection.issuer_rated_below)
    for fact, wanted in (("is_illiquid", selection.illiquid), ("is_custodian_bank", selection.custodian_bank)):
        if wanted is not None:
            stated = getattr(line, fact)
            yield fact, None if stated is None else stated == wanted


def _is_rated(rating: str, at_least: str | None, below: str | None) -> bool | None:
    if rating not in RATINGS:
        return None
    place = RATINGS.index(rating)
    return (not at_least or place <= RATINGS.index(at_least)) and (not below or place > RATINGS.index(below))
