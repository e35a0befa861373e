"""The working of each figure on the holdings pages, with its real numbers."""

from collections import defaultdict
from decimal import Decimal

from django.utils.translation import gettext as _

from core.money import ZERO
from registry.dealings import Kind
from registry.returns.days import Balance
from registry.returns.portfolio import Portfolio, PositionReturns, Returns
from registry.review.steps import Working


def of_portfolio(portfolio: Portfolio) -> dict[str, Working]:
    value, last_day, holding = Working(), Working([_last_day_note()]), Working([_holding_note()])
    for each in portfolio.held:
        name, distributor = str(each.position.share_class), str(each.position.distributor)
        if each.balance.nav:
            _add_value(value, name, each.balance, f"{distributor} · {each.last.day}")
            _add_holding_profit(holding, name, each, distributor)
    for each in portfolio.positions:
        name, distributor = str(each.position.share_class), str(each.position.distributor)
        if each.last.day == portfolio.last.day:
            _add_last_profit(last_day, name, each, distributor)
        elif each.is_held:
            last_day.add(name, "", result=ZERO, remark=f"{distributor} · {_('No figure for this day yet')}")
    value.add(_("Total"), "", result=portfolio.value)
    last_day.add(_("Total"), "", result=portfolio.last.profit)
    holding.add(_("Total"), "", result=portfolio.holding_profit)
    return {"value": value, "last_day": last_day, "holding": holding, "cumulative": _cumulative(portfolio)}


def of_position(returns: PositionReturns) -> dict[str, Working]:
    value, last_day, holding = Working(), Working([_last_day_note()]), Working([_holding_note()])
    if returns.balance.nav:
        _add_value(value, _("Value"), returns.balance, str(returns.last.day))
        _add_value(last_day, _("Value"), returns.balance, str(returns.last.day))
    if returns.before.nav:
        _add_value(last_day, _("Value at the close before"), returns.before, str(returns.closes[-2].day))
    _add_last_profit(last_day, _("Last day’s profit"), returns)
    _add_holding_profit(holding, _("Holding profit"), returns)
    return {"value": value, "last_day": last_day, "holding": holding, "cumulative": _cumulative(returns)}


def _last_day_note() -> str:
    return _(
        "The value at the day’s close − the value at the close before − money put in + money taken out. Fees and cash "
        "dividends count on their trade date. A money-market fund’s day includes the days off after it."
    )


def _holding_note() -> str:
    return _("The value of the shares that you hold now + the cash dividends that they were paid − what they cost.")


def _add_value(working: Working, label: str, balance: Balance, remark: str) -> None:
    extras = {
        _("plus accrued income"): balance.accrued,
        _("plus a dividend still to be confirmed"): balance.dividend_due,
        _("less liquidation payments"): -balance.paid_ahead,
    }
    pattern, figures = _signed_terms(*extras.values())
    remark = " · ".join([remark, *(name for name, figure in extras.items() if figure)])
    nav = balance.nav or ZERO
    working.add(label, "{figure} × {nav}" + pattern, balance.shares, nav, *figures, result=balance.value, remark=remark)


def _add_last_profit(working: Working, label: str, returns: PositionReturns, remark: str = "") -> None:
    last = returns.last
    pattern, figures = _signed_terms(-returns.before.value, -last.money_in, last.money_out)
    working.add(label, "{figure}" + pattern, last.value, *figures, result=last.profit, remark=remark)


def _add_holding_profit(working: Working, label: str, returns: PositionReturns, remark: str = "") -> None:
    pattern, figures = _signed_terms(returns.dividends_kept, -returns.cost)
    working.add(label, "{figure}" + pattern, returns.value, *figures, result=returns.holding_profit, remark=remark)


def _cumulative(returns: Returns) -> Working:
    working = Working([_("The value now + all that you took out − all that you put in, after fees.")])
    if any(event.is_valued for event in returns.events):
        working.notes.append(_("An opening balance or a transfer had no price, so it counts at the NAV of its day."))
    moved: dict[str, Decimal] = defaultdict(lambda: ZERO)
    for event in returns.events:
        moved[event.kind] += event.money_out - event.money_in
    working.add(_("Value"), "", result=returns.value)
    for kind in Kind:
        if moved[kind]:
            working.add(str(kind.label), "", result=moved[kind])
    working.add(_("Cumulative profit"), "", result=returns.cumulative_profit)
    return working


def _signed_terms(*figures: Decimal) -> tuple[str, list[Decimal]]:
    """The rest of a sum, without its zeros."""
    terms = [figure for figure in figures if figure]
    return "".join(" + {figure}" if term > 0 else " − {figure}" for term in terms), [abs(term) for term in terms]
