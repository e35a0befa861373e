"""An account as the portal reads it, at any moment: all that is released, and nothing that is not."""

from collections import Counter

from tests.registry.simulation.arithmetic import r2
from tests.soak.simulation.auditor.findings import compare, require

HOLDINGS = "holdings"


def check_holdings(follower, account, day, held, portfolio):
    """`held` is what the order forms and the API list, and `portfolio` what the holdings page does."""
    books, sides = follower.books, follower.diary.side_classes
    expected = {key: balance for key, balance in books.balances().items() if key[0] == account}
    for name, rows in (("list", held), ("page", portfolio)):
        found = {_key(account, each): (each["shares"], each["accrued"]) for each in rows}
        compare(HOLDINGS, f"the {name} of account {account} on {day}", expected, found)

    frozen, _accounts = follower.frozen_on(day)
    for each in held:
        key = _key(account, each)
        position, code = books.positions[key], key[2]
        require(HOLDINGS, each["frozen"] == frozen[key], f"{key} has {frozen[key]} frozen, not {each['frozen']}")
        if code in sides:
            require(HOLDINGS, not each["redeemable"] and each["value"] is None, f"side shares have a value: {each}")
            continue
        lots, shown = Counter(), Counter()
        for lot in position.lots:
            lots[lot.start] += lot.shares
        for start, shares in each["lots"]:
            shown[start] += shares
        compare(HOLDINGS, f"the lots of {key}", lots, shown)
        navs = [1] if books.book.is_money_market(code) else follower.diary.navs_by(code, day)
        free = min(position.redeemable(books.book, code, day), position.shares - frozen[key])
        figures = {
            "value": r2(position.shares * navs[-1]) + position.accrued if navs else None,
            "redeemable": 0 if books.has_stopped(code, day) else free,
        }
        compare(HOLDINGS, f"{key} on {day}", figures, {name: each[name] for name in figures})


def _key(account, row):
    return account, row["distributor"], row["class"]
