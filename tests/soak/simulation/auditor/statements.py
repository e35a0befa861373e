"""A statement for any days: its balances, each of its movements, its prices and its totals."""

from tests.registry.simulation.arithmetic import r2
from tests.registry.simulation.book import DAY
from tests.soak.simulation.auditor.findings import add, compare, require

STATEMENTS = "statements"
# No money changes hands, so only their shares are compared.
VALUED = ("opening", "transfer_in", "transfer_out", "class_in", "class_out")


def check_statement(follower, account, first, last, statement, *, is_new):
    """`is_new` unless it was issued earlier, when it may have a NAV that has been corrected since."""
    books, title = follower.books, f"account {account} from {first} to {last}"
    is_cleared = last < books.next_day
    first, last = max(first, books.book.days[0]), min(last, books.next_day)
    found = statement["covered"]["first"], statement["covered"]["last"], statement["is_cleared"]
    require(STATEMENTS, found == (first, last, is_cleared), f"{title} covers {found}")
    lines = {(account, line["distributor"], line["share_class"]): line for line in statement["lines"]}
    for end, day in (("opening", first - DAY), ("closing", last)):
        found = {key: (line[end]["shares"], line[end]["accrued"]) for key, line in lines.items()}
        compare(STATEMENTS, f"the {end} balances of {title}", books.balances_on(account, day), found)
        for key, line in lines.items():
            _check_value(follower, key, day, line[end], is_new)

    events = [each for each in books.events if each.key[0] == account and first <= each.day <= last]
    expected, found = {}, {}
    for each in events:
        add(expected, (each.key, each.day, each.kind), each.shares, each.money)
    for key, line in lines.items():
        for each in line["events"]:
            money = 0 if each["kind"] in VALUED else each["money_in"] - each["money_out"] - each["fee"]
            add(found, (key, each["dated_on"], each["kind"]), each["shares"], money)
    compare(STATEMENTS, f"the movements of {title}", expected, found)

    totals, listed = statement["totals"], [each for line in lines.values() for each in line["events"]]
    expected = {name: sum(each[name] for each in listed) for name in ("money_in", "money_out")}
    expected["fees"] = sum(each.fee for each in events)
    if totals["profit"] is not None:
        ends = {end: sum(line[end]["value"] or 0 for line in lines.values()) for end in ("opening", "closing")}
        expected["profit"] = ends["closing"] - ends["opening"] - expected["money_in"] + expected["money_out"]
    compare(STATEMENTS, f"the totals of {title}", expected, {name: totals[name] for name in expected})


def _check_value(follower, key, day, balance, is_new):
    books, code = follower.books, key[2]
    if code in follower.diary.side_classes:
        return require(STATEMENTS, not balance["value"], f"side shares have a value: {key}, {balance}")
    navs = [1] if books.book.is_money_market(code) else follower.diary.navs_by(code, day)
    if not navs:
        return None
    paid = -sum(each.money for each in books.events if each[1:3] == (key, "liquidation_paid") and each.day <= day)
    due = sum(
        row["cash"]
        for run in books.runs
        if run.trade_date <= day < run.confirmed_on
        for row in run.dividends
        if row["reinvested"] and (row["account"], row["distributor"], row["class"]) == key
    )
    worth = [r2(balance["shares"] * nav) + balance["accrued"] for nav in (navs[-1:] if is_new else navs)]
    values = [each + due - min(paid, max(each, 0)) for each in worth]
    return require(STATEMENTS, balance["value"] in values, f"{key} was worth {values} on {day}, not {balance}")
