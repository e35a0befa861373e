"""What an investor holds, and what it has earned."""

from itertools import accumulate
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from core import clock
from core.roles import Role
from registry.holdings import holdings_of
from registry.maturities import lot_costs
from registry.models import DIRECT_CHANNEL
from registry.rare.side_pocket.holdings import side_holdings
from registry.returns.portfolio import Portfolio, PositionReturns, Returns, portfolio_of
from registry.transit import open_orders, splits_of
from web.access import allow
from web.charts import Series, mix_chart, value_chart
from web.portal.common import own_account, trade_date_now
from web.portal.holdings import workings
from web.portal.holdings.transit import under_way

ROWS_AT_FIRST = 20


@allow(Role.INVESTOR)
@require_safe
def holdings(request: HttpRequest) -> HttpResponse:
    account, trade_date = own_account(request), trade_date_now()
    portfolio = portfolio_of(account.number, trade_date)
    orders = open_orders(account.number)
    transit = under_way(account.number, portfolio.events if portfolio else [], orders, clock.today())
    context: dict[str, Any] = {
        "account": account,
        "returns": portfolio,
        "in_transit": transit.amount,
        "transit_working": transit.working,
        "direct_channel": DIRECT_CHANNEL,
        "trade_date": trade_date,
    }
    if portfolio:
        splits = splits_of(account.number, holdings_of(account.number, trade_date), orders)
        mix = {fund.short_name: value for fund, value in portfolio.mix.items()}
        held = [each for each in portfolio.held if not each.is_side_pocket]
        context |= {
            "workings": workings.of_portfolio(portfolio),
            "held": [(each, splits.get(each.position.pk)) for each in held],
            "side_holdings": side_holdings([each.position for each in portfolio.positions]),
            "sold": [each for each in portfolio.positions if not (each.is_held or each.is_side_pocket)],
            "has_unpriced": any(each.balance.nav is None for each in held),
            "value_chart": _value_chart(portfolio),
            "mix_chart": mix_chart(mix) if mix else None,
        }
    return render(request, "portal/holdings.html", context)


@allow(Role.INVESTOR)
@require_safe
def position(request: HttpRequest, position_id: int) -> HttpResponse:
    account, trade_date = own_account(request).number, trade_date_now()
    own = _position_in(portfolio_of(account, trade_date), position_id)
    if own.is_side_pocket:
        return redirect(reverse("portal:holdings", fragment="side-pockets"))
    context: dict[str, Any] = {
        "returns": own,
        "position": own.position,
        "has_stopped": own.position.share_class.fund.has_stopped_by(trade_date),
        "is_direct": own.position.distributor_id == DIRECT_CHANNEL,
        "workings": workings.of_position(own),
        "value_chart": _value_chart(own),
        "trade_date": trade_date,
        "adjustments": [each for each in reversed(own.events) if each.line],
        "costs": own.costs[-ROWS_AT_FIRST:],
    }
    if held := next((each for each in holdings_of(account, trade_date) if each.id == position_id), None):
        lots = lot_costs(held, trade_date)
        shown = lots if request.GET.get("lots") == "all" else lots[:ROWS_AT_FIRST]
        context |= {"held": held, "split": splits_of(account, [held])[position_id], "lots": shown}
    return render(request, "portal/holdings/position.html", context)


@allow(Role.INVESTOR)
@require_safe
def returns(request: HttpRequest, position_id: int | None = None) -> HttpResponse:
    portfolio = portfolio_of(own_account(request).number, trade_date_now())
    shown = portfolio if position_id is None else _position_in(portfolio, position_id)
    return render(request, "portal/holdings/returns.html", {"returns": shown})


def _position_in(portfolio: Portfolio | None, position_id: int) -> PositionReturns:
    for each in portfolio.positions if portfolio else ():
        if each.position.pk == position_id:
            return each
    raise Http404


def _value_chart(shown: Returns) -> dict[str, Any] | None:
    if len(shown.closes) < 2:
        return None
    days = [each.day for each in shown.closes]
    put_in = accumulate(each.money_in - each.money_out for each in shown.closes)
    return value_chart(
        Series(_("Value"), [(each.day, each.value) for each in shown.closes], 2),
        Series(_("Money put in, less taken out"), list(zip(days, put_in, strict=True)), 2),
    )
