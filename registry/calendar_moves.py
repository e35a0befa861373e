"""The register's dates that rest on a working day. See `registry.rare.closures`."""

from registry.rare.closures import Finder, deadlines, holdings, orders, rare_days, too_late

FINDERS: list[Finder] = [
    *(orders.runs, orders.orders, orders.payments, orders.deferrals, orders.plans),
    *(too_late.subscriptions, too_late.orders),
    *(holdings.maturities, holdings.dividends, holdings.incomes),
    *(rare_days.adjustments, rare_days.days_that_stay),
    *(deadlines.resumptions, deadlines.openings, deadlines.disclosures, orders.files),
]
