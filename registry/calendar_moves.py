"""The register's dates that rest on a working day. See `registry.rare.closures`."""

from registry.rare.closures import Finder, deadlines, holdings, orders

FINDERS: list[Finder] = [
    *(orders.runs, orders.orders, orders.payments, orders.deferrals, orders.plans),
    *(holdings.maturities, holdings.dividends, holdings.incomes),
    *(deadlines.resumptions, deadlines.openings, deadlines.disclosures, orders.files),
]
