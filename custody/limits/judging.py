"""Limits against facts: no database, no clock, and no rounding."""

from dataclasses import replace
from decimal import Decimal

from core.money import ZERO
from custody.limits.facts import Facts, Held
from custody.limits.measures import Measured, average_days, ratio
from custody.limits.readings import Reading, State
from custody.limits.reasons import Reason
from custody.limits.selecting import reason_for, select, total
from custody.models.portfolios import Portfolio
from funds.limits import Limit


def judge(limit: Limit, facts: Facts) -> Reading:
    reading = _reading(limit, facts)
    if (
        reading.state == State.BREACHED
        and limit.build_up_months
        and facts.day < limit.binds_from(facts.terms.effective)
    ):
        return replace(reading, state=State.BUILDING_UP)
    return reading


def _reading(limit: Limit, facts: Facts) -> Reading:
    held = facts.held
    if limit.measure == "manual":
        return Reading(limit, State.UNCHECKED, reason=Reason("manual", limit.needs))
    if not held:
        measured = Measured(None, reason=Reason("no_portfolio"))
    elif limit.measure == "shadow-price":
        return _shadow_price(limit, held.portfolio, facts)
    elif held.unexplained:
        measured = Measured(None, reason=Reason("incomplete", f"{abs(held.unexplained):,.2f}"))
    elif limit.measure == "forbidden":
        return _forbidden(limit, held, facts)
    else:
        measured = (average_days if limit.in_days else ratio)(limit, held, facts)
    return _tiered(limit, measured, facts.top_ten) if limit.tiers else _against(limit, measured, limit.min, limit.max)


def _against(limit: Limit, measured: Measured, floor: Decimal | None, ceiling: Decimal | None) -> Reading:
    """Missing facts never give a pass, and hide no breach that is certain without them."""
    value, lines = measured.value, tuple(measured.lines)
    at_most = measured.at_most if measured.reason else value
    if ceiling is not None and value is not None and value > ceiling:
        return Reading(limit, State.BREACHED, value, ceiling, False, measured.subject, lines)
    if floor is not None and at_most is not None and at_most < floor:
        return Reading(limit, State.BREACHED, at_most, floor, True, measured.subject, (*lines, *measured.lacking))
    is_floor = floor is not None and (ceiling is None or value is None or value - floor < ceiling - value)
    bound = floor if is_floor else ceiling
    if measured.reason:
        return Reading(limit, State.UNCHECKED, None, bound, is_floor, "", tuple(measured.lacking), measured.reason)
    return Reading(limit, State.PASSED, value, bound, is_floor, measured.subject, lines)


def _tiered(limit: Limit, measured: Measured, top_ten: Decimal | None) -> Reading:
    loosest, *tighter = [_against(limit, measured, limit.min, limit.max)] + [
        _against(limit, measured, *((None, tier.bound) if limit.min is None else (tier.bound, None)))
        for tier in limit.tiers
        if top_ten is None or top_ten > tier.top_ten_over
    ]
    tightest = [loosest, *tighter][-1]
    if top_ten is not None:
        return replace(tightest, top_ten=top_ten)
    # Without the holders, only what would hold at every concentration is decided.
    if tightest.state == State.PASSED:
        return tightest
    if loosest.state != State.PASSED:
        return loosest
    return replace(loosest, state=State.UNCHECKED, bound=None, reason=Reason("top_ten"))


def _forbidden(limit: Limit, held: Held, facts: Facts) -> Reading:
    """Any such line is a breach, even one that is written down to nothing."""
    found = select(limit.of, held.lines, facts.day, facts.calendar)
    if found.lines:
        part = total(found.lines) / held.portfolio.net_assets
        return Reading(limit, State.BREACHED, part, ZERO, holdings=tuple(found.lines))
    if found.gaps:
        lacking = tuple(line for line, _fact in found.gaps)
        return Reading(limit, State.UNCHECKED, bound=ZERO, holdings=lacking, reason=reason_for(found.gaps))
    return Reading(limit, State.PASSED, ZERO, ZERO)


def _shadow_price(limit: Limit, portfolio: Portfolio, facts: Facts) -> Reading:
    is_floor = limit.min is not None
    reading = Reading(limit, State.BREACHED, _deviation(portfolio), limit.min if is_floor else limit.max, is_floor)
    day, portfolios, unknown = facts.day, {**facts.earlier, facts.day: portfolio}, []
    for _turn in range(limit.days_running):
        headroom = replace(reading, value=_deviation(portfolios.get(day))).headroom
        if headroom is None:
            unknown.append(day)
        elif headroom > 0 or (headroom == 0 and not limit.breached_at_bound):
            return replace(reading, state=State.PASSED)
        day = facts.calendar.before(day)
    return replace(reading, state=State.UNCHECKED, reason=Reason("shadow", str(unknown[0]))) if unknown else reading


def _deviation(portfolio: Portfolio | None) -> Decimal | None:
    if not portfolio or portfolio.shadow_net_assets is None:
        return None
    return (portfolio.shadow_net_assets - portfolio.net_assets) / portfolio.net_assets
