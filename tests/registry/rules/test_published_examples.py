"""Worked examples as printed in prospectuses, exam papers and help pages."""

import json
from dataclasses import asdict
from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path

import pytest

from core.money import r2
from registry.rules.fund_wide import Flows, is_large_redemption
from tests.registry.rules.desk import Desk

EXAMPLES = [json.loads(line) for line in Path(__file__).with_name("published-examples.jsonl").read_text().splitlines()]
OFFERING = {"offering": ["2024-03-01", "2024-03-11"]} | dict.fromkeys(
    ["effective", "purchases_from", "redemptions_from"], "2024-03-12"
)


def price_of(desk):
    [outcome] = desk.outcomes
    return asdict(outcome.price)


def purchase(amount, rate, nav=1):
    return price_of(Desk(purchase_fee=[{"from": "0", "rate": f"{rate:%}"}]).asks("purchase", amount).clear(nav=nav))


def subscription(amount, rate, par, interest=None):
    desk = Desk(subscription_fee=[{"from": "0", "rate": f"{rate:%}"}], **OFFERING)
    price = price_of(desk.asks("subscribe", amount, interest=interest).clear())
    assert price["nav"] == par
    return price


def pro_rata_offering(amount, ratio, rate, par):
    return subscription(r2(amount * ratio), rate, par)


def redemption(shares, nav, rate, days_held=100):
    start = date(2024, 3, 12) - timedelta(days=int(days_held))
    desk = Desk(redemption_fee=[{"days": 0, "rate": f"{rate:%}"}]).holds(f"{start}: {shares}")
    price = price_of(desk.asks("redeem", shares).clear(nav=nav))
    return {"gross": price["amount"], "fee": price["fee"], "paid": price["net"]}


def dividend(shares, per_share, reinvest_nav):
    desk = Desk(dividend_methods=["reinvest"]).holds(f"2023-06-01: {shares}")
    [payout] = desk.clear(nav=reinvest_nav, dividend_per_10=per_share * 10).results.payouts
    return {"cash": payout.cash, "new_shares": payout.reinvested}


def large_redemption_trigger(total_shares, redeem, purchase, convert_out, convert_in):
    net = Flows(shares_out=redeem + convert_out, shares_in=purchase + convert_in).net_redemption
    return {"net_redemption": net, "is_large": is_large_redemption(net, total_shares, Decimal("0.10"))}


KINDS = (purchase, subscription, pro_rata_offering, redemption, dividend, large_redemption_trigger)


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example["id"])
def test_the_rules_give_the_published_figures(example):
    [work_out] = [kind for kind in KINDS if example["id"].startswith(f"{kind.__name__}-")]
    figures = work_out(**{name: Decimal(value) for name, value in example["inputs"].items()})
    published = {name: Decimal(value) for name, value in example["published"].items()}
    assert {name: figures[name] for name in published} == published
