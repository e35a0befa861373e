from datetime import date
from decimal import Decimal as D

import pytest

from funds.models import CalendarYear
from registry.clearing import decide
from registry.models import Application, Lot
from tests.web.cast import ACCOUNT, link, signed_in, text_of

BUY, SELL = "/portal/purchase/", "/portal/redeem/"


@pytest.fixture
def investor(register):
    return signed_in("investor", account=ACCOUNT)


def form(client, path, **fields):
    return {"ticket": client.get(path).context["ticket"], "share_class": "015008", "if_large": "defer", **fields}


def test_holdings_show_value_lots_and_maturity(register, investor):
    register.clear(nav="1.0560")
    text = text_of(investor.get("/portal/"))
    assert "Value (yuan) 1,584.00 Shares held 1,500.00 Free to sell 1,000.00 NAV 1.0560 2025-06-09" in text
    assert "2025-06-05 2025-07-07 Can’t be sold yet 500.00" in text
    assert "Provisional" not in text


def test_a_maturity_beyond_the_calendar_is_provisional(investor):
    CalendarYear.objects.filter(year__gt=2025).delete()
    Lot.objects.filter(shares=500).update(holding_ends_on=date(2026, 1, 3))
    assert "2026-01-05 Can’t be sold yet Provisional" in text_of(investor.get("/portal/"))


def test_a_purchase_is_quoted_placed_and_confirmed(register, investor):
    register.clear(nav="1.0560")
    order = form(investor, BUY, amount="40万")
    quote = text_of(investor.post(BUY, order | {"preview": 1}, headers={"HX-Request": "true"}))
    assert "Estimated fee ¥1,196.41 Estimated shares 377,654.91 Trade date 2025-06-10" in quote
    assert not Application.objects.exists()

    assert "¥400,000.00 Awaiting confirmation" in text_of(investor.post(BUY, order, follow=True))
    register.clear(nav="1.0560")
    assert "377,654.91 shares at 1.0560, fee ¥1,196.41" in text_of(investor.get("/portal/orders/"))


@pytest.mark.parametrize(
    ("path", "fields", "message"),
    [
        (SELL, {"shares": "1000.01"}, "The next lot matures on 2025-07-07"),
        (SELL, {"shares": "2000"}, "Not enough shares are held"),
        (SELL, {"shares": "0.5"}, "Sell at least 1.00 shares"),
        (SELL, {"shares": "1", "share_class": "006519"}, "Select a valid choice"),
        (BUY, {"amount": "0.5"}, "Pay at least ¥1.00"),
        (BUY, {"amount": "1,5"}, "Enter a figure such as"),
    ],
)
def test_an_order_that_would_fail_is_explained_and_not_sent(investor, path, fields, message):
    assert message in text_of(investor.post(path, form(investor, path, **fields)))
    assert not Application.objects.exists()


@pytest.mark.parametrize(("path", "fields"), [(BUY, {"amount": "100"}), (SELL, {"shares": "1000"})])
def test_a_double_click_makes_one_order(investor, path, fields):
    order = form(investor, path, **fields)
    assert [investor.post(path, order).url for _ in range(2)] == ["/portal/orders/"] * 2
    assert Application.objects.values_list("distributor", "account").get() == ("000", ACCOUNT)


def test_a_used_form_with_another_amount_asks_first(investor):
    order = form(investor, BUY, amount="100")
    investor.post(BUY, order)
    asked = investor.post(BUY, order | {"amount": "200"})
    assert "placed a different order already" in asked.text
    assert Application.objects.count() == 1
    investor.post(BUY, order | {"amount": "200", "ticket": asked.context["ticket"]})
    assert sorted(Application.objects.values_list("amount", flat=True)) == [100, 200]


def test_outcomes_give_their_reasons_and_each_part_of_a_deferral(register):
    register.apply("W1", "redeem", "015008", "400000")
    register.apply("W1", "purchase", "999999", "100")
    decide("015008", register.day, accept=D("0.1"), defer_holder_excess=False)
    register.clear()
    register.clear(nav="1.0100")
    text = text_of(signed_in("investor", account="W1").get("/portal/orders/"))
    assert "Rejected 2025-06-10 There is no such share class" in text
    assert "It was cut on a large-redemption day 300,150.00 shares at 1.0000" in text
    assert "99,850.00 shares were deferred" in text
    assert "99,850.00 shares at 1.0100, fee ¥0.00 · You receive ¥100,848.50" in text


def test_orders_page_newest_first(register, investor):
    for amount in range(1, 26):
        register.apply(ACCOUNT, "purchase", "015008", amount)
    first = investor.get("/portal/orders/")
    second = investor.get(link(first, "next"))
    assert [row.amount for page in (first, second) for row in page.context["page"].rows] == list(range(25, 0, -1))
    assert link(second, "next") is None


@pytest.mark.parametrize("path", ["/portal/", "/portal/orders/", BUY, SELL])
def test_nothing_of_another_investor_is_shown(register, investor, path):
    register.apply("2", "redeem", "006519", "7777")
    assert "7,777" in signed_in("investor", account="2").get("/portal/").text
    assert "7,777" not in investor.get(path, {"account": "2", "share_class": "006519", "after": "2030-01-01"}).text


def test_an_order_is_always_for_the_sender(investor):
    theirs = form(signed_in("investor", account="2"), BUY, amount="100")
    assert investor.post(BUY, theirs).status_code == 400
    investor.post(BUY, form(investor, BUY, amount="100", account="2"))
    assert Application.objects.get().account == ACCOUNT


def test_a_sign_in_without_an_account_is_told_so(register):
    assert "not linked to a fund account" in signed_in("investor").get("/portal/").text
