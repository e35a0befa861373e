"""Agreements, a limit and a cap, a fee cut that is still to come, and an offering that waits for its decision."""

from datetime import date
from decimal import Decimal

from funds.operations import terms_on
from funds.terms_text import document_of
from mingce.demo import FIRST_DAY, people
from mingce.demo.day import Day
from mingce.demo.scenes import everyday, offering
from registry.distributors import agree
from registry.fund_terms import change_terms, set_up_fund
from registry.restrictions import restrict

NEW_FUND = "990100"
OFFERING = (date(2025, 6, 9), date(2025, 6, 18))
EFFECTIVE, OPENS, FEE_CUT = date(2025, 7, 16), date(2025, 8, 1), date(2025, 7, 1)


def play(day: Day) -> None:
    if day.date == FIRST_DAY:
        for distributor, discount in everyday.DISCOUNTS.items():
            agree(distributor, people.RETAIL_CLASSES + offering.CLASSES, discount, {"min_purchase": Decimal(100)})
    if day.date == OFFERING[0]:
        _announce(day.date)
    if OFFERING[0] <= day.date <= OFFERING[1]:
        for account in day.random.sample(people.CROWD, 6):
            yuan = Decimal(day.random.randint(1, 100) * 1000)
            day.apply(account, people.channel_of(account), "subscribe", NEW_FUND, amount=yuan)


def _announce(today: date) -> None:
    restrict("040038", "daily_limit", today, date(2025, 6, 30), Decimal(10_000_000))
    restrict("020985", "size_cap", today, date(2025, 12, 31), Decimal(2_000_000_000))
    model = document_of(terms_on(today)["015008"])
    change_terms({**model, "management_fee": "0.20%"}, FEE_CUT)
    set_up_fund(
        {
            **model,
            "code": NEW_FUND,
            "name": "模拟稳健30天持有期债券型证券投资基金",
            "short_name": "模拟稳健30天持有",
            "manager": "模拟基金管理有限公司",
            "custodian": "模拟托管银行",
            "offering": list(map(str, OFFERING)),
            "effective": str(EFFECTIVE),
            "purchases_from": str(OPENS),
            "redemptions_from": str(OPENS),
            "class": [{**model["class"][0], "code": NEW_FUND}],
        }
    )
