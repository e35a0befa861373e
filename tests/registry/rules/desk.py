"""One account and the pure rules, so that a test can read: lots before, action, lots after."""

from datetime import date, datetime, time, timedelta
from decimal import Decimal
from itertools import count

from funds.operations import bundled_calendar
from funds.terms_file import parse_terms
from registry.rules.account import Clearer
from registry.rules.day import Restriction, plan_day
from registry.rules.orders import Order, Rulings
from registry.rules.register import Holder, Lot

FUND, SISTER_CLASS, OTHER_FUND = "000100", "000101", "000200"
MONDAY = "2024-03-11"
OPEN_SINCE = dict.fromkeys(["effective", "purchases_from", "redemptions_from"], "2020-01-02")
MINIMUMS = dict.fromkeys(["min_purchase", "min_redemption", "min_balance"], "0.01")
CLASS_KEYS = {*MINIMUMS, "min_first_purchase", "subscription_fee", "purchase_fee", "redemption_fee"}
MONEY_MARKET = {"kind": "money-market", "carry": "monthly"}


def fund_terms(codes, keys):
    of_class = MINIMUMS | {key: value for key, value in keys.items() if key in CLASS_KEYS}
    of_fund = {"name": "Simulated fund", "kind": "bond", "manager": "M", "custodian": "C", "investors": ["individual"]}
    of_fund |= OPEN_SINCE | {key: value for key, value in keys.items() if key not in CLASS_KEYS}
    return parse_terms(
        of_fund | {"code": codes[0], "class": [of_class | {"code": code, "name": "A"} for code in codes]}
    )


class Desk:
    """Keywords are the TOML keys of FUND and its classes; `other` has those of OTHER_FUND."""

    def __init__(self, other=None, **keys):
        self.funds = {FUND: fund_terms([FUND, SISTER_CLASS], keys), OTHER_FUND: fund_terms([OTHER_FUND], other or {})}
        self.holder = Holder("1", "individual")
        self.position = self.holder.holding("000", FUND)
        self.orders, self.restrictions, self.rulings = [], [], Rulings()
        self.ids = count(1)

    def holds(self, *lots, accrued="0"):
        """Each lot is "holding start: shares"."""
        period = timedelta(days=self.funds[FUND].min_holding_days)
        for lot in lots:
            start, shares = date.fromisoformat(lot[:10]), Decimal(lot[11:])
            self.position.lots.append(Lot(next(self.ids), shares, start, start, start + period))
            self.position.shares += shares
        self.position.accrued = Decimal(accrued)
        return self

    def restrict(self, kind, limit=None, fund=FUND):
        self.restrictions.append(Restriction(fund, kind, limit and Decimal(limit)))
        return self

    def asks(self, type, quantity="0", *, at="10:00", accepted=None, deferred=False, code=FUND, **more):
        """Orders get the ids "a", "b" and so on. `accepted` is what a large redemption leaves of this one."""
        moment = datetime.combine(date.fromisoformat(MONDAY), time.fromisoformat(at))
        if type == "convert":
            more.setdefault("to_class", OTHER_FUND)
        if deferred:
            more["checked_on"] = date(2024, 3, 8)
        serial = chr(ord("a") + len(self.orders))
        self.orders.append(Order(next(self.ids), "1", "000", serial, moment, type, code, Decimal(quantity), **more))
        if accepted is not None:
            self.rulings.accepted_shares[self.orders[-1].id] = Decimal(accepted)
        return self

    def clear(self, on=MONDAY, nav="1.0000", other_nav="1.0000", dividend_per_10=None):
        navs = {FUND: Decimal(nav), SISTER_CLASS: Decimal(nav), OTHER_FUND: Decimal(other_nav)} if nav else {}
        dividends = dividend_per_10 and {FUND: Decimal(dividend_per_10)}
        day = plan_day(date.fromisoformat(on), bundled_calendar(), self.funds, navs, self.restrictions, dividends)
        clearer = Clearer(day, self.rulings)
        clearer.clear(self.holder, self.orders)
        self.results = clearer.results
        self.outcomes = sorted(self.results.outcomes, key=lambda outcome: outcome.order.serial)
        return self

    def lots(self, code=FUND):
        return [f"{lot.started_on}: {lot.shares:.2f}" for lot in self.holder.holding("000", code).lots if lot.shares]

    def answers(self):
        """Each order's reason, or else its status."""
        return [outcome.reason or outcome.status for outcome in self.outcomes]

    def figures(self, names, index=0):
        return " ".join(f"{getattr(self.outcomes[index].price, name):.2f}" for name in names.split())
