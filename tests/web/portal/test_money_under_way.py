"""Where to pay, what is in transit, and what a quote shows of a run that is not released."""

from datetime import date
from decimal import Decimal as D

from core.approvals import approve
from core.models import Approval
from funds.models import DividendPlan, Restriction
from registry.clearing import decide, post_run, run_trial
from registry.freezes import place_freeze
from registry.intake import place_order
from registry.models import Decision
from registry.payments import record_payment
from registry.transit import money_in_transit
from tests.office import dealings_of
from tests.web.cast import ACCOUNT, person, signed_in, text_of
from tests.web.portal.test_orders import SELL, another_fund, holder, quoted


def in_transit(account, today):
    return [(each.kind, each.amount, each.due_on) for each in money_in_transit(account, dealings_of(account), today)]


def test_an_order_that_awaits_payment_says_where_and_by_when(register):
    order = place_order("A1", ACCOUNT, "purchase", "015008", amount=D(100))
    investor, admin, page = holder(ACCOUNT), signed_in("admin"), f"/portal/orders/{order.pk}/"
    assert "Ask Test registrar which account to pay into" in text_of(investor.get(page))

    def propose(client, number):
        fields = {"payee": "直销专户", "bank": "A bank", "number": number, "reason": "Opened"}
        return client.post("/console/settings/", {f"collection-{name}": value for name, value in fields.items()})

    assert "allow you to propose" in propose(signed_in("operator"), "12345678").text
    assert "8 to 32 digits" in propose(admin, "1.2E+15").text
    assert propose(admin, "0012 3456 7890").status_code == 302
    assert "001234567890" not in investor.get(page).text
    approve(Approval.objects.get().pk, person("reviewer"))
    assert (
        "¥100.00 To arrive by 2025-06-09 15:00:00 Payee 直销专户 Payee’s bank A bank "
        "Bank account number 001234567890 Write in the transfer’s note A1"
    ) in text_of(investor.get(page))
    assert in_transit(ACCOUNT, register.day) == []
    record_payment(None, order.pk)
    assert "How to pay" not in investor.get(page).text
    assert in_transit(ACCOUNT, register.day) == [("purchase", 100, None)]


def test_what_an_offering_keeps_is_in_transit_until_its_fund_takes_effect(register):
    dates = {"2022-01-28": "2025-06-09", "2022-03-08": "2025-06-10", "2022-03-10": "2025-06-12"}
    another_fund(*dates.items(), ("2022-03-18", "2025-06-16"), ("2022-04-11", "2025-07-14"))
    Restriction.objects.create(
        fund_id="000100", kind="size_cap", starts_on="2025-06-09", ends_on="2025-06-10", limit=6000
    )
    order = register.apply("3", "subscribe", "000101", "10000")
    investor = holder("3")
    assert "Awaiting confirmation Expected on 2025-06-12" in text_of(investor.get(f"/portal/orders/{order.pk}/"))
    assert "Money in transit 10,000.00" in text_of(investor.get("/portal/"))
    register.clear()
    assert in_transit("3", register.day) == [("subscribe", 6000, None)]
    for _ in range(2):
        register.clear()
    context = investor.get("/portal/").context
    assert (context["in_transit"], context["returns"].value) == (0, 6000)


def test_a_cash_dividend_is_in_transit_less_what_a_freeze_holds_back(register):
    held = {"distributor": "000", "share_class": "006519", "shares": D(777)}
    place_freeze("freeze", "2", authority="Court", reference="1", **held)
    paid_on = date(2025, 6, 12)
    DividendPlan.objects.create(share_class_id="006519", record_on=register.day, per_10_shares=1, paid_on=paid_on)
    register.clear(nav="1.1000")
    assert in_transit("2", paid_on) == [("cash_dividend", 700, paid_on)]
    assert in_transit("2", date(2025, 6, 13)) == []


def test_a_delayed_payout_stays_in_transit_until_its_later_day(register):
    register.apply("W1", "redeem", "015008", "400000")
    decide("015008", register.day, accept=None, defer_holder_excess=False)
    Decision.objects.update(payment_delay=3)
    register.clear()
    assert in_transit("W1", date(2025, 6, 23)) == [("redeem", 400000, date(2025, 6, 23))]
    assert in_transit("W1", date(2025, 6, 24)) == []


def test_a_quote_tells_nothing_of_a_run_that_is_not_released(register):
    register.apply("W1", "redeem", "015008", "400000", if_large="cancel")
    register.apply("W1", "purchase", "015008", "5000")
    decide("015008", register.day, accept=D("0.1"), defer_holder_excess=False)
    register.price()
    post_run(run_trial(register.day).pk)
    investor = holder("W1")
    text = quoted(investor, SELL, shares="600000.01")
    assert (
        "Of the 1,000,000.00 shares held here, 600,000.00 can be sold. Earlier orders are selling 400,000.00." in text
    )
    assert "Estimated proceeds ¥600,000.00" in quoted(investor, SELL, shares="600000")
