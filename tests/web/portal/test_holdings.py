from datetime import date
from decimal import Decimal as D

import icalendar
import pytest

from funds.models import CalendarYear, Fund
from registry.clearing import decide, post_run, run_trial
from registry.freezes import place_freeze
from registry.models import Distributor, Lot, Position
from tests.office import outcomes_of
from tests.web.cast import ACCOUNT, signed_in, text_of

CALENDAR = "/portal/maturities/calendar.ics"


@pytest.fixture
def investor(register):
    return signed_in("investor", account=ACCOUNT)


def page_of(code, account=ACCOUNT):
    return f"/portal/holdings/{Position.objects.get(account=account, share_class=code).pk}/"


def events_of(client):
    return icalendar.Calendar.from_ical(client.get(CALENDAR).content).walk("VEVENT")


def test_figures_open_into_their_working(register, investor):
    register.clear(nav="1.0500")
    register.clear(nav="1.0560")
    response = investor.get("/portal/")
    text = text_of(response)
    assert "Total value (yuan) 2025-06-10 1,584.00" in text
    assert "1,500.00 × 1.0560 = 1,584.00" in text
    assert "Last day’s profit 2025-06-10 +9.00" in text
    assert "1,584.00 − 1,575.00 = 9.00" in text
    assert "Value 1,584.00 Opening balance -1,575.00 Cumulative profit 9.00" in text
    assert "Time-weighted return +0.57%" in text
    assert "Yearly return (XIRR) from only 4 days +68.19%" in text  # (1,584 ÷ 1,575)^(365 ÷ 4) − 1
    assert [trace["y"][-1] for trace in response.context["value_chart"]["data"]] == [1584, 1575]
    assert response.context["mix_chart"]["data"][0]["values"] == [1584]

    text = text_of(investor.get(page_of("015008")))
    assert "Shares held 1,500.00 NAV 1.0560 2025-06-10 Free to sell 1,000.00" in text
    assert "1,575.00 ÷ 1,500.00 = 1.0500" in text
    assert "500.00 shares Can’t be sold yet 2025-06-05 2025-07-07 7 0.00" in text
    assert "Provisional" not in text
    for path in ("/portal/returns/", page_of("015008") + "returns/"):
        text = text_of(investor.get(path))
        assert "2025-06-06 Put in -1,575.00 2025-06-10 Value 1,584.00" in text
        assert "1.005714 1 + 9.00 ÷ 1,575.00" in text


def test_shares_are_split_and_money_is_followed_in_transit(register, investor):
    place_freeze(
        "freeze", ACCOUNT, authority="Court", reference="1", distributor="000", share_class="015008", shares=D(100)
    )
    register.apply(ACCOUNT, "redeem", "015008", "300")
    register.apply(ACCOUNT, "redeem", "015008", "9000")
    register.apply(ACCOUNT, "purchase", "006520", "2000")
    for order in (register.apply(ACCOUNT, "redeem", "015008", "50"), register.apply(ACCOUNT, "purchase", "006520", 70)):
        register.apply(ACCOUNT, "cancel", order.share_class, ref=order.serial)
    assert investor.get(page_of("015008")).context["split"] == (700, 400, 300, 100)
    assert "Money in transit 2,000.00" in text_of(investor.get("/portal/"))

    register.clear()
    assert investor.get(page_of("015008")).context["split"] == (700, 400, 0, 100)
    text = text_of(investor.get("/portal/"))
    assert "Money in transit 300.00" in text
    assert "Due to you by 2025-06-18 300.00" in text


def test_a_run_shows_only_once_it_is_released(register, investor):
    register.apply(ACCOUNT, "redeem", "015008", "300")
    register.price()
    post_run(run_trial(register.day).pk)
    assert investor.get(page_of("015008")).context["split"] == (700, 500, 300, 0)
    context = investor.get("/portal/").context
    assert (context["returns"].value, context["in_transit"]) == (1500, 0)


def test_deferred_shares_are_pending(register):
    register.apply("W1", "redeem", "015008", "400000")
    decide("015008", register.day, accept=D("0.1"), defer_holder_excess=False)
    register.clear()
    split = signed_in("investor", account="W1").get(page_of("015008", "W1")).context["split"]
    assert split == (600000, 0, 99850, 0)


def test_a_lot_elsewhere_shows_its_fee_when_that_falls_and_where_to_deal(register, investor):
    Distributor.objects.create(code="002", name="A, B; Bank")
    register.apply(ACCOUNT, "purchase", "006520", "2000", distributor="002")
    register.clear()
    assert "Deal at A, B; Bank" in text_of(investor.get("/portal/"))
    response = investor.get(page_of("006520"))
    assert "2025-06-10 1 30.00 [2,000.00 × 1.0000] × 1.50% 0.00% for an order from 2025-06-16" in text_of(response)
    assert "Held through A, B; Bank. Sell it there." in text_of(response)
    assert "?share_class=" not in response.text

    timeline = text_of(investor.get("/portal/maturities/"))
    assert "2025-06-11 Wed · 1 day to go 2,000.00 shares unlock" in timeline
    assert "2025-06-16 Mon · 6 days to go The redemption fee on 2,000.00 shares ends" in timeline
    events = events_of(investor)
    assert [event.start for event in events] == [date(2025, 6, 11), date(2025, 6, 16), date(2025, 7, 7)]
    assert events[0]["description"] == "Held through A, B; Bank."
    assert len({event["uid"] for event in events + events_of(investor)}) == 3


def test_a_maturity_beyond_the_calendar_is_provisional(investor):
    CalendarYear.objects.filter(year__gt=2025).delete()
    Lot.objects.filter(shares=500).update(holding_ends_on=date(2026, 1, 3))
    assert "2026-01-05 Provisional" in text_of(investor.get(page_of("015008")))
    assert "Provisional" in text_of(investor.get("/portal/maturities/"))
    assert [(event.start, event["status"]) for event in events_of(investor)] == [(date(2026, 1, 5), "TENTATIVE")]


def test_a_money_market_fund_shows_its_accrued_income(register):
    register.clear()
    holder = signed_in("investor", account="W1")
    position = Position.objects.get(account="W1", share_class__fund__kind=Fund.Kind.MONEY_MARKET)
    text = text_of(holder.get(page_of(position.share_class_id, "W1")))
    assert "Last day’s profit 2025-06-09 +50.00" in text
    assert "Income not yet in shares +50.00" in text


def test_nothing_of_another_holder_is_shown(register, investor):
    theirs = page_of("006519", "2")
    assert "7,777" in signed_in("investor", account="2").get(theirs).text
    newcomer = signed_in("investor", account="3")
    for client in (investor, newcomer):
        assert [client.get(path).status_code for path in (theirs, theirs + "returns/")] == [404, 404]
        for path in ("/portal/", "/portal/returns/", "/portal/maturities/", CALENDAR):
            response = client.get(path, {"account": "2"})
            assert response.status_code == 200
            assert "7,777" not in response.text
    assert "You hold no funds yet" in newcomer.get("/portal/").text


def test_a_sign_in_without_an_account_is_told_so(register):
    assert "not linked to a fund account" in signed_in("investor").get("/portal/").text


def test_a_first_purchase_too_small_for_a_hundredth_of_a_share_is_shown_as_a_loss(register):
    order = register.apply("9", "purchase", "015009", "10")
    register.clear(nav="2500.0000")
    assert outcomes_of(order) == [("confirmed", "", "0.00")]
    investor = signed_in("investor", account="9")
    assert "Cumulative profit -10.00" in text_of(investor.get("/portal/"))
    position = page_of("015009", account="9")
    for path in (position, f"{position}returns/", "/portal/returns/", "/portal/maturities/", "/portal/statements/"):
        assert investor.get(path).status_code == 200
