"""Each measure's value on a day's holdings, before it meets a bound."""

import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from core.money import ZERO
from custody.limits.facts import Facts, Held
from custody.limits.reasons import Reason
from custody.limits.selecting import Gap, Selected, due_on, reason_for, select, total
from custody.models.portfolios import Holding
from funds.limits import SIZES, Limit
from funds.limits_assets import ASSETS, RECEIVABLES, AssetKind


@dataclass(frozen=True, slots=True)
class Measured:
    """With a `reason`, facts are missing: the true value is then at least `value`, and at most `at_most`."""

    value: Decimal | None
    lines: Sequence[Holding] = ()
    subject: str = ""
    reason: Reason | None = None
    lacking: Sequence[Holding] = ()
    at_most: Decimal | None = None


def _doubted(gaps: Sequence[Gap], known: Measured, at_most: Decimal | None = None) -> Measured:
    if not gaps:
        return known
    return Measured(known.value, known.lines, known.subject, reason_for(gaps), [line for line, _fact in gaps], at_most)


def ratio(limit: Limit, held: Held, facts: Facts) -> Measured:
    found = select(limit.of, held.lines, facts.day, facts.calendar)
    if limit.over in SIZES:
        return _of_size(limit, found, facts)
    if isinstance(limit.over, str):
        base = held.portfolio.net_assets if limit.over == "net-assets" else held.portfolio.total_assets
    else:
        below = select(limit.over, held.lines, facts.day, facts.calendar)
        if below.gaps:
            return _doubted(below.gaps, Measured(None))
        base = total(below.lines)
    if base <= 0:
        # No credit bonds at all break no rule on their mix.
        return Measured(None, reason=Reason("no_base") if found.lines or found.gaps else None)
    if (
        (owed := _unstated_borrowing(limit, held))
        and limit.max is not None
        and total(found.lines) + owed > limit.max * base
    ):
        return Measured(total(found.lines) / base, found.lines, reason=Reason("borrowing", f"{owed:,.2f}"))
    if not limit.per:
        at_most = (total(found.lines) + total(line for line, _fact in found.gaps)) / base
        return _doubted(found.gaps, Measured(total(found.lines) / base, found.lines), at_most)
    groups = _grouped(found, limit).values()
    return _doubted(found.gaps, _worst(limit, [(total(lines) / base, lines) for lines in groups]))


def _unstated_borrowing(limit: Limit, held: Held) -> Decimal:
    """Total assets prove that no asset was left out. Nothing proves it of repos, which may be all that is owed."""
    is_asked = any(AssetKind.REPO in each.kinds for each in limit.of)
    if not is_asked or any(line.kind == AssetKind.REPO for line in held.lines):
        return ZERO
    return held.portfolio.total_assets - held.portfolio.net_assets


def average_days(limit: Limit, held: Held, facts: Facts) -> Measured:
    """Weighted by value. Repo borrowing is left out: the regulator's formula takes it off and adds it back."""
    lines = [line for line in held.lines if line.kind in ASSETS and line.kind not in RECEIVABLES]
    if (base := total(lines)) <= 0:
        return Measured(None, reason=Reason("no_base"))
    dues = [(line, due_on(line, facts.day, to_reset=limit.measure == "average-maturity")) for line in lines]
    weighted = sum((line.value * max((due - facts.day).days, 0) for line, due in dues if due), ZERO)
    return _doubted([(line, "matures_on") for line, due in dues if not due], Measured(weighted / base, lines))


def _of_size(limit: Limit, found: Selected, facts: Facts) -> Measured:
    """What the funds together hold of each issue or issuer that this fund holds, over its size."""
    size_fact = str(limit.over).replace("-", "_")
    amount_fact = "value" if limit.over == "issuer-net-assets" else "quantity"
    groups = _grouped(found, limit)
    elsewhere, silent = _held_elsewhere(limit, facts, amount_fact) if groups else ({}, 0)
    parts = []
    for key, lines in groups.items():
        together = [*lines, *elsewhere.get(key, ())]
        found.gaps += [(line, amount_fact) for line in lines if getattr(line, amount_fact) is None]
        sizes = {size for line in together if (size := getattr(line, size_fact))}
        if len(sizes) != 1:
            found.gaps += [(line, "sizes_differ" if sizes else size_fact) for line in lines]
        if sizes:
            parts.append((sum((getattr(line, amount_fact) or ZERO for line in together), ZERO) / max(sizes), lines))
    worst = _worst(limit, parts)
    if silent and not found.gaps:
        return Measured(worst.value, worst.lines, worst.subject, Reason("other_funds", str(silent)))
    return _doubted(found.gaps, worst)


def _held_elsewhere(limit: Limit, facts: Facts, amount_fact: str) -> tuple[dict[str, list[Holding]], int]:
    """The other funds' lines by group, and how many of those funds leave something unsaid."""
    groups, silent = defaultdict[str, list[Holding]](list), 0
    for held in facts.others_under(limit):
        found = select(limit.of, held.lines if held else (), facts.day, facts.calendar)
        for key, lines in _grouped(found, limit).items():
            groups[key] += lines
        lacks_amounts = any(getattr(line, amount_fact) is None for line in found.lines)
        silent += bool(not held or held.unexplained or found.gaps or lacks_amounts)
    return groups, silent


def _grouped(found: Selected, limit: Limit) -> dict[str, list[Holding]]:
    """A line that names no issuer or issue is added to the gaps."""
    fact = "issuer" if limit.per == "issuer" else "code"
    groups = defaultdict(list)
    for line in found.lines:
        # Full-width brackets or a stray space must not split one issuer in two.
        if key := "".join(unicodedata.normalize("NFKC", getattr(line, fact)).casefold().split()):
            groups[key].append(line)
        else:
            found.gaps.append((line, fact))
    return groups


def _worst(limit: Limit, parts: Sequence[tuple[Decimal, list[Holding]]]) -> Measured:
    """Its lines are those of the largest part, and of any other that is over the bound too."""
    if not parts:
        return Measured(ZERO)
    (value, lines), *others = sorted(parts, key=lambda part: part[0], reverse=True)
    also_over = [line for part, each in others if limit.max is not None and part > limit.max for line in each]
    return Measured(value, [*lines, *also_over], lines[0].issuer if limit.per == "issuer" else lines[0].name)
