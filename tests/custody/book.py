"""Settlement over a replayed book, against the book's own files."""

from collections import Counter
from datetime import date
from decimal import Decimal

from custody.models import CashItem, Settlement
from custody.settlement.checks import CHECKS
from custody.settlement.forecast import clearing_account
from custody.settlement.gathering import settle_runs
from funds.models import ShareClass
from registry.verify import verify
from tests.books import read_rows


def assert_settlement_sums_to(book):
    settle_runs()
    funds, expected = dict(ShareClass.objects.values_list("code", "fund")), Counter()
    for row in read_rows(book / "expected/confirmations.csv"):
        if not row["net"]:
            continue
        amount, fee, net, income, kept = (
            Decimal(row[name] or 0) for name in ("amount", "fee", "net", "income", "fee_to_fund")
        )
        fund, seller = funds[row["class"]], row["distributor"]
        if row["type"] == "purchase":
            expected[fund] -= net
            expected[seller] += amount - fee
        else:
            expected[fund] += amount + income - kept
            expected[seller] -= fee - kept
            expected[funds[row["to_class"]] if row["type"] == "convert" else seller] -= net
    for row in read_rows(book / "expected/dividends.csv"):
        if row["method"] == "cash":
            expected[funds[row["class"]]] += Decimal(row["cash"])
            expected[row["distributor"]] -= Decimal(row["cash"])

    settled = Counter()
    for each in Settlement.objects.all():
        settled[each.fund_id or each.distributor_id] += each.amount
    assert settled == expected
    kinds = set(CashItem.objects.values_list("kind", flat=True))
    assert kinds >= {"refund", "forced_redeem", "redemption_fee", "top_up", "dividend"}
    days = clearing_account(date.min)
    # The book's funds share one conversion lag, so what comes in goes out on the same day.
    assert any(day.comes_in for day in days)
    assert {day.closing for day in days} == {0}
    assert verify(CHECKS) == []
