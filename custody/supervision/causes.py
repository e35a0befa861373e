"""Whether a trade caused a breach, as far as two days' quantities tell. The custodian decides."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal

from custody.limits import Reading, State, evaluate
from custody.models.breaches import Breach
from custody.models.portfolios import Holding, Portfolio
from funds.limits_assets import ON_DEMAND, RECEIVABLES, AssetKind

# These have no quantity. Their value creeps up with interest, so only a larger move is a deal.
CONTRACTS = {AssetKind.REPO, AssetKind.REVERSE_REPO, AssetKind.TIME_DEPOSIT, AssetKind.CALLABLE_DEPOSIT}
MORE_THAN_INTEREST = Decimal("1.01")
Key = tuple[str, str]


def suggest_cause(reading: Reading, fund: str, day: date) -> str:
    """Empty if there are no earlier holdings, or they lack the quantities."""
    if reading.limit.measure == "shadow-price":
        return Breach.Cause.MARKET
    latest = list(Portfolio.objects.filter(fund=fund, day__lte=day).order_by("-day").prefetch_related("holdings")[:2])
    if len(latest) < 2:
        return ""
    now, before = (_dealt_in(each.holdings.all()) for each in latest)
    behind = _dealt_in(reading.holdings)
    if reading.is_floor:
        # A floor is broken by selling what counts towards it, or by buying what does not.
        earlier = [each for each in evaluate(fund, latest[1].day) if each.limit.id == reading.limit.id]
        counted = _dealt_in(line for each in earlier for line in each.holdings if (line.matures_on or date.max) > day)
        trades = [_has_grown(now.get(key, ()), before[key]) for key in counted]
        trades += [_has_grown(before.get(key, ()), now[key]) for key in now.keys() - behind.keys()]
    else:
        trades = [_has_grown(before.get(key, ()), now[key]) for key in behind]
    return Breach.Cause.TRADE if any(trades) else "" if None in trades else Breach.Cause.MARKET


def is_added_to(reading: Reading, fund: str, day: date) -> bool:
    """Grace is for curing a breach, not for buying more. An average is left out, since buying short paper cures it."""
    is_over = reading.state == State.BREACHED and not reading.is_floor and not reading.limit.in_days
    return is_over and suggest_cause(reading, fund, day) == Breach.Cause.TRADE


def _dealt_in(lines: Iterable[Holding]) -> dict[Key, list[Holding]]:
    found = defaultdict(list)
    for line in lines:
        if line.kind not in ON_DEMAND | RECEIVABLES:
            found[line.kind, line.code or line.name].append(line)
    return dict(found)


def _has_grown(first: Sequence[Holding], second: Sequence[Holding]) -> bool | None:
    if not first or not second:
        return bool(second)
    if all(line.quantity is not None for line in (*first, *second)):
        return sum(line.quantity or 0 for line in second) > sum(line.quantity or 0 for line in first)
    if first[0].kind in CONTRACTS:
        return sum(line.value for line in second) > sum(line.value for line in first) * MORE_THAN_INTEREST
    return None
