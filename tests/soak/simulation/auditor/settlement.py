"""Each day's transfer with each party, from the auditor's own confirmations. Above zero, the party pays."""

from collections import Counter

from tests.registry.simulation.book import next_working_day
from tests.soak.simulation.auditor.findings import compare, require

SETTLEMENT = "settlement"
# The day of a release depends on when beat came by, so releases are checked apart.
TRANSFERS = """
    SELECT day, side, coalesce(fund_id, distributor_id), is_final, amount - (
        SELECT coalesce(sum(amount), 0) FROM custody_cashitem WHERE settlement_id = s.id AND kind = 'released')
    FROM custody_settlement s"""
HELD_BACK = """
    SELECT g.id, posting_id, p.account_id, p.distributor_id, p.share_class_id, cash FROM registry_freezegain g
    JOIN registry_position p ON p.id = position_id WHERE cash > 0 AND posting_id = ANY (%s)"""
STILL_FROZEN = """
    SELECT g.id FROM registry_freezegain g JOIN registry_freeze own ON own.id = freeze_id
    JOIN registry_freeze f ON f.id = own.id OR f.account_id = own.account_id AND f.position_id IS NULL
    WHERE coalesce(f.ends_on >= %(day)s, true) AND coalesce(f.lifted_on > %(day)s, true)
    AND (f.id = own.id OR %(any)s)"""


def check_settlement(follower):
    """Call it once beat has had its turn."""
    expected, found, books = Counter(), Counter(), follower.books
    for day, side, party, amount in _flows(follower):
        expected[day, side, party] += amount
    for day, side, party, is_final, amount in follower.query(TRANSFERS):
        found[day, side, party] += amount
        require(SETTLEMENT, is_final or day > books.next_day, f"the transfer of {party} on {day} is not final")
    compare(SETTLEMENT, "the transfers by day, side and party", expected, found)
    _check_releases(follower)


def _after(day, working_days):
    for _ in range(working_days):
        day = next_working_day(day)
    return day


def _flows(follower):
    books, query = follower.books, follower.query
    plans = query("SELECT share_class_id, record_on, paid_on FROM funds_dividendplan")
    paid_on = {(code, record_on): day for code, record_on, day in plans}
    pays_on = dict(query("SELECT posting_id, pays_on FROM registry_adjustment"))
    for run in books.runs:
        for row in run.confirmations:
            yield from _of_confirmation(follower, run.trade_date, row)
        for row in run.dividends:
            if row["method"] == "cash":
                day = max(_after(run.trade_date, 1), paid_on[row["class"], run.trade_date])
                yield day, "dividend", books.fund_code(row["class"]), row["cash"]
                yield day, "distributor", row["distributor"], -row["cash"]
    for posting, _cause, lines in follower.adjustments:
        for (_, distributor, code), _shares, _accrued, cash in lines:
            yield pays_on[posting], "fund", books.fund_code(code), cash
            yield pays_on[posting], "distributor", distributor, -cash
    trade_dates = {posting: day for day, posting in follower.posting_of.items()}
    for _, posting, _, distributor, code, cash in _held_back(follower):
        day = pays_on.get(posting) or max(_after(trade_dates[posting], 1), paid_on[code, trade_dates[posting]])
        yield day, "distributor", distributor, cash
        yield day, "frozen", books.fund_code(code), -cash


def _of_confirmation(follower, trade_date, row):
    """What was rejected or cancelled is paid and refunded on one day, which comes to nothing."""
    if not row.keys() & {"net", "applied", "refund"}:
        return
    terms, distributor = follower.book.fund_of[row["class"]], ("distributor", row["distributor"])
    fund, offering = ("fund", terms["code"]), ("offering", terms["code"])

    def pay(payer, payee, amount, lag):
        yield _after(trade_date, lag), *payer, amount
        yield _after(trade_date, lag), *payee, -amount

    if "applied" in row:
        yield from pay(distributor, offering, row["applied"], terms["purchase_lag"])
    elif "refund" in row:
        yield from pay(offering, distributor, row["refund"], 1)
    elif row["type"] == "subscribe":
        yield from pay(offering, fund, row["net"] + row["income"], 1)
        yield from pay(offering, distributor, row["fee"], 1)
    elif row["type"] == "purchase":
        yield from pay(distributor, fund, row["net"], terms["purchase_lag"])
    elif row["type"] == "convert":
        target = follower.book.fund_of[row["to_class"]]
        yield from pay(fund, distributor, row["fee"] - row["fee_to_fund"], terms["conversion_lag"])
        yield _after(trade_date, terms["conversion_lag"]), *fund, row["net"]
        yield _after(trade_date, target["conversion_lag"]), "fund", target["code"], -row["net"]
    else:
        lag = terms["redemption_lag"] + follower.diary.payment_delays.get((terms["code"], trade_date), 0)
        yield from pay(fund, distributor, row["net"] + row["fee"] - row["fee_to_fund"], lag)


def _held_back(follower):
    postings = [*follower.posting_of.values(), *(posting for posting, *_ in follower.adjustments)]
    return follower.query(HELD_BACK, [postings])


def _check_releases(follower):
    """Held-back cash is passed on once and whole: never under its own freeze, and always once none holds it."""
    sql = """SELECT source, side, distributor_id, sum(amount) FROM custody_cashitem
             WHERE kind = 'released' GROUP BY 1, 2, 3"""
    found, expected = {row[:3]: row[3] for row in follower.query(sql)}, {}
    held, maybe_held = (
        {gain for (gain,) in follower.query(STILL_FROZEN, {"day": follower.books.next_day, "any": by_any})}
        for by_any in (False, True)
    )
    for gain, _, _, distributor, _, cash in _held_back(follower):
        source = f"freeze-gain-{gain}"
        if gain not in maybe_held or (gain not in held and (source, "frozen", distributor) in found):
            expected |= {(source, "frozen", distributor): cash, (source, "distributor", distributor): -cash}
    compare(SETTLEMENT, "the releases of frozen cash", expected, found)
