"""Moves between two classes of a money-market fund, at the threshold in its terms."""

from collections.abc import Iterator, Mapping
from decimal import Decimal

from core.money import ZERO
from registry.rules.day import ClassPair
from registry.rules.orders import ClassChange
from registry.rules.register import Holder, Holding


def due_changes(holder: Holder, pairs: Mapping[str, ClassPair]) -> Iterator[ClassChange]:
    """Judged on the lots that the run leaves, so a position whose lots were not loaded stays where it is."""
    places = {
        (each.distributor, pairs[each.share_class])
        for each in holder.holdings.values()
        if each.lots and each.share_class in pairs
    }
    for distributor, pair in sorted(places):
        lower, higher = (_shares(holder.holdings.get((distributor, code))) for code in (pair.lower, pair.higher))
        has_fallen = 0 < higher < pair.threshold
        # Moving down shares that would then reach the threshold would only bring them back the next day.
        is_upgrade = lower >= pair.threshold or (has_fallen and lower + higher >= pair.threshold)
        if not (is_upgrade or has_fallen):
            continue
        source = holder.holdings[distributor, pair.lower if is_upgrade else pair.higher]
        # A freeze and a deferred redemption each name their class, so the shares wait in it.
        if not source.holds and not source.has_deferral:
            target = holder.holding(distributor, pair.other(source.share_class))
            yield ClassChange(source, target, _shares(source), source.accrued, pair.threshold, is_upgrade)


def is_in_other_class(holder: Holder, holding: Holding, pairs: Mapping[str, ClassPair]) -> bool:
    """Whether an empty position's holder has shares of the paired class at the same distributor."""
    pair = pairs.get(holding.share_class)
    other = pair and holder.holdings.get((holding.distributor, pair.other(holding.share_class)))
    return bool(other and other.shares and not holding.shares)


def _shares(holding: Holding | None) -> Decimal:
    return sum((lot.shares for lot in holding.lots), ZERO) if holding else ZERO
