"""The order forms: what they quote, what they explain, and what they place."""

import time as system_time
from datetime import UTC, date, datetime
from decimal import Decimal as D

import pytest

from core import clock
from funds.models import Restriction
from funds.operations import load_terms, record_navs
from registry.choices import Reason
from registry.models import Agreement, Application, Confirmation, Distributor, Position, RiskConsent
from registry.orders.advice import general_advice
from registry.orders.placing import ConsentNeeded, Instruction, WouldBeRejected, place_holder_order
from registry.payments import record_payment
from registry.questionnaire import QUESTIONS
from registry.suitability import assess
from tests.office import FIRST_DAY, FUNDS
from tests.web.cast import ACCOUNT, signed_in, text_of

BUY, SELL, CONVERT = "/portal/purchase/", "/portal/redeem/", "/portal/convert/"
SUBSCRIBE, METHOD = "/portal/subscribe/", "/portal/dividend-method/"
REAL_CLOCK = clock.now


def holder(account, level=3):
    assess(None, account, dict.fromkeys(QUESTIONS, level), FIRST_DAY)
    return signed_in("investor", account=account)


@pytest.fixture
def investor(register):
    return holder(ACCOUNT)


def form(client, path, **fields):
    return {"ticket": client.get(path).context["ticket"], "share_class": "015008", "if_large": "defer", **fields}


def quoted(client, path, **fields):
    fields = {"share_class": "015008", "if_large": "defer", "preview": 1, **fields}
    return text_of(client.post(path, fields, headers={"HX-Request": "true"}))


def place(client, path, **fields):
    return client.post(path, form(client, path, **fields), follow=True)


def pay():
    record_payment(None, *Application.objects.filter(type__in=["purchase", "subscribe"]).values_list("pk", flat=True))


def another_fund(*changes):
    """Fund 015008 again as 000100, with some of its terms changed."""
    text = (FUNDS / "015008.toml").read_text().replace("015008", "000100").replace("015009", "000101")
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    load_terms(text.encode())


def test_a_purchase_is_quoted_placed_paid_and_confirmed(register, investor):
    register.clear(nav="1.0560")
    quote = quoted(investor, BUY, amount="40万")
    assert "Estimated fee ¥1,196.41 Estimated shares 377,654.91 Trade date 2025-06-10" in quote
    assert "Matures on 2025-07-11" in quote and "400,000.00 ÷ (1 + 0.30%) = 398,803.59" in quote
    assert not Application.objects.exists()

    page = place(investor, BUY, amount="40万")
    assert "Awaiting payment" in text_of(page) and "Expected on 2025-06-11" in text_of(page)
    pay()
    register.clear(nav="1.0560")
    text = text_of(investor.get(page.request["PATH_INFO"]))
    assert "Payment received Confirmed 2025-06-11" in text and "398,803.59 ÷ 1.0560 = 377,654.91" in text
    assert "377,654.91 shares at 1.0560, fee ¥1,196.41" in text_of(investor.get("/portal/orders/"))


def test_a_redemption_shows_its_lots_and_when_waiting_would_cut_the_fee(register):
    register.apply("2", "purchase", "006519", "1003")
    for _ in range(2):
        register.clear(nav="1.0000")
    investor = holder("2")
    quote = quoted(investor, SELL, share_class="006519", shares="8277")
    assert "Estimated fee ¥7.50 Estimated proceeds ¥8,269.50 Trade date 2025-06-11" in quote
    assert "2025-06-20" in quote
    assert "2025-03-03 Days held 101 7,777.00 0.00 0.00% 2025-06-10 Days held 2 500.00 7.50 1.50%" in quote
    assert "With 2025-06-16 as the trade date, the redemption fee would be ¥0.50, which is ¥7.00 less" in quote
    assert "Waiting" not in quoted(investor, SELL, share_class="006519", shares="7777")
    assert "The 7.00 shares left would be under" in quoted(investor, SELL, share_class="006519", shares="8770")


def test_all_fills_in_what_is_matured_and_not_yet_asked_for(register, investor):
    register.apply(ACCOUNT, "convert", "015008", "300", to_class="006519")
    assert investor.post(SELL, form(investor, SELL, preview="all")).context["form"]["shares"].value() == "700.00"
    assert "Earlier orders are selling 300.00" in text_of(place(investor, SELL, shares="700.01"))
    place(investor, SELL, shares="700")
    assert "0.00 can be sold" in text_of(investor.post(SELL, form(investor, SELL, preview="all")))
    assert Application.objects.count() == 2


def test_a_conversion_is_confirmed_as_it_was_quoted(register, investor):
    register.clear(nav="1.2500")
    assert "Estimated shares 800.00" in quoted(investor, CONVERT, shares="800", to_class="006519")
    place(investor, CONVERT, shares="800", to_class="006519")
    register.clear(nav="1.2500")
    assert Confirmation.objects.get().to_shares == 800


def test_a_subscription_is_quoted_at_par_and_waits_for_its_fund(register, investor):
    assert "No new fund is on offer" in investor.get(SUBSCRIBE).text
    dates = {"2022-01-28": "2025-06-09", "2022-03-08": "2025-06-10", "2022-03-10": "2025-06-13"}
    another_fund(*dates.items(), ("2022-03-18", "2025-06-16"), ("2022-04-11", "2025-07-14"))
    quote = quoted(investor, SUBSCRIBE, share_class="000100", amount="10020")
    assert "Estimated fee ¥20.00 Estimated shares 10,000.00" in quote
    assert "Confirmed on 2025-06-13 Matures on 2025-07-14" in quote
    assert "subscribe to it instead" in quoted(investor, BUY, share_class="000100", amount="100")
    page = place(investor, SUBSCRIBE, share_class="000100", amount="10020").request["PATH_INFO"]
    pay()
    register.clear()
    assert "Awaiting confirmation Expected on 2025-06-13" in text_of(investor.get(page))


def test_a_dividend_method_shows_as_pending_and_then_as_current(register):
    investor = signed_in("investor", account="2")
    place(investor, METHOD, share_class="006519", method="reinvest")
    assert "Cash dividend The fund’s default Awaiting confirmation: Reinvest" in text_of(investor.get(METHOD))
    register.clear()
    assert "006519 Reinvest Cash dividend / Reinvest" in text_of(investor.get(METHOD))


def test_an_order_that_would_fail_is_explained_and_not_sent(investor):
    for path, fields, message in [
        (SELL, {"shares": "1000.01"}, "The next lot matures on 2025-07-07"),
        (SELL, {"shares": "2000"}, "Of the 1,500.00 shares held here, 1,000.00 can be sold"),
        (SELL, {"shares": "0.5"}, "Sell at least 1.00 shares"),
        (SELL, {"shares": "1", "share_class": "006519"}, "Select a valid choice"),
        (BUY, {"amount": "0.5"}, "Pay at least ¥1.00"),
        (CONVERT, {"shares": "5", "to_class": "006519"}, "must be worth at least ¥10.00"),
        (METHOD, {"method": "reinvest"}, "It offers: Cash dividend"),
    ]:
        assert message in text_of(place(investor, path, **fields))
    assert not Application.objects.exists()


def test_advice_gives_the_limits_of_the_day_and_of_the_channel(investor):
    Restriction.objects.create(fund_id="015008", kind="daily_limit", limit=1000, starts_on=FIRST_DAY, ends_on=FIRST_DAY)
    for first, last in [(9, 11), (12, 13), (20, 23)]:
        days = {"starts_on": date(2025, 6, first), "ends_on": date(2025, 6, last)}
        Restriction.objects.create(fund_id="015008", kind="no_redemption", **days)
    Agreement.objects.create(distributor_id="000", share_class_id="015008", min_purchase=100)
    assert "suspended through 2025-06-13" in quoted(investor, SELL, shares="10")
    assert "¥100.00 after that" in quoted(investor, BUY, amount="99")
    place(investor, BUY, amount="600")
    assert "may put in ¥1,000.00 a day" in quoted(investor, BUY, amount="401")
    Distributor.objects.update(sells_all=False)
    assert "a distributor that sells the class" in quoted(investor, BUY, share_class="006519", amount="100")


@pytest.mark.parametrize("reason", Reason.values)
def test_every_reason_has_advice(reason):
    assert general_advice(reason)


def test_amounts_are_taken_as_people_type_them(investor):
    for typed in ["10,000", "１００００", " 1万 ", "¥10000.00", "￥１０，０００．００"]:
        place(investor, BUY, amount=typed)
    assert list(Application.objects.values_list("amount", flat=True)) == [10000] * 5


def test_a_bad_amount_gets_a_message_and_the_form_is_kept(investor):
    order = form(investor, BUY)
    for typed in ["1,5", "0,100", "10²", "1e4", "-5", "0", "1.001", "NaN", "一万", "9" * 13]:
        kept = investor.post(BUY, order | {"amount": typed}).context["form"]
        assert list(kept.errors) == ["amount"], typed
        assert (kept["amount"].value(), kept["share_class"].value()) == (typed, "015008")
    assert "Use at most two decimals" in quoted(investor, BUY, amount="1.001")
    assert not Application.objects.exists()


def test_266_65_shares_at_1_9400_give_517_30(register, investor):
    register.clear(nav="1.9400")
    assert "Estimated proceeds ¥517.30" in quoted(investor, SELL, shares="266.65")
    page = place(investor, SELL, shares="266.65").request["PATH_INFO"]
    register.clear(nav="1.9400")
    assert "266.65 × 1.9400 = 517.30" in text_of(investor.get(page))
    assert Confirmation.objects.values_list("shares", "net").get() == (D("266.65"), D("517.30"))


def test_two_purchases_of_ten_yuan_are_not_merged(register, investor):
    Agreement.objects.create(distributor_id="000", share_class_id="015008", discount=D("0.5"))  # 0.15%
    for _ in range(2):
        place(investor, BUY, amount="10.00")
    pay()
    register.clear(nav="1.1800")
    assert text_of(investor.get("/portal/orders/")).count("8.47 shares at 1.1800, fee ¥0.01") == 2


def test_a_utc_server_gives_beijing_trade_dates(investor, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "UTC")
        system_time.tzset()
        patch.setattr(clock, "now", REAL_CLOCK)
        for moment in [(8, 23, 30, 0), (9, 6, 59, 59), (9, 7, 0, 0)]:
            patch.setattr(clock.timezone, "now", lambda moment=moment: datetime(2025, 6, *moment, tzinfo=UTC))
            place(investor, BUY, amount="100")
    system_time.tzset()
    assert [each.trade_date.day for each in Application.objects.order_by("id")] == [9, 9, 10]


def test_an_order_quoted_before_the_cut_off_and_sent_after_it_asks_first(investor, monkeypatch):
    order = form(investor, BUY, amount="100", quoted_for="2025-06-09")
    monkeypatch.setattr(clock, "now", lambda: datetime(2025, 6, 9, 15, tzinfo=clock.BEIJING))
    asked = investor.post(BUY, order)
    assert "the trade date is now 2025-06-10" in asked.text and 'name="quoted_for" value="2025-06-10"' in asked.text
    assert not Application.objects.exists()


@pytest.mark.parametrize(("path", "fields"), [(BUY, {"amount": "100"}), (SELL, {"shares": "1000"})])
def test_a_double_click_makes_one_order(investor, path, fields):
    order = form(investor, path, **fields)
    pages = [investor.post(path, order).url for _ in range(2)]
    placed = Application.objects.get(distributor="000", account=ACCOUNT)
    assert pages == [f"/portal/orders/{placed.pk}/"] * 2


def test_a_used_form_with_another_amount_asks_first(investor):
    order = form(investor, BUY, amount="100")
    investor.post(BUY, order)
    asked = investor.post(BUY, order | {"amount": "200"})
    assert "placed a different order already" in asked.text
    assert Application.objects.count() == 1
    investor.post(BUY, order | {"amount": "200", "ticket": asked.context["ticket"]})
    assert sorted(Application.objects.values_list("amount", flat=True)) == [100, 200]


def test_buying_above_ones_level_needs_the_questionnaire_and_a_tick(register):
    assert "questionnaire" in signed_in("investor", account=ACCOUNT).get(BUY).url
    investor = holder(ACCOUNT, level=1)
    for count, (path, fields) in enumerate(
        [(BUY, {"amount": "100"}), (CONVERT, {"shares": "50", "to_class": "006519"})]
    ):
        warned = place(investor, path, **fields)
        assert "above your risk level" in warned.text and Application.objects.count() == count
        assert "Risk warning agreed to" in place(investor, path, consent=warned.context["consent"].tick, **fields).text
    assert sorted(RiskConsent.objects.values_list("share_class", flat=True)) == ["006519", "015008"]


def test_the_operation_makes_the_checks_without_a_form(register):
    holder(ACCOUNT, level=1)
    with pytest.raises(WouldBeRejected) as refusal:
        place_holder_order(None, ACCOUNT, Instruction("redeem", "015008", shares=D(1001)), "A")
    assert refusal.value.reason == "not_matured"
    with pytest.raises(ConsentNeeded):
        place_holder_order(None, ACCOUNT, Instruction("purchase", "015008", amount=D(100)), "A")
    assert not Application.objects.exists()


def test_what_is_held_elsewhere_is_shown_with_where_to_deal_it(register, investor):
    register.apply(ACCOUNT, "purchase", "006520", "432", distributor="901")
    Distributor.objects.filter(code="901").update(name="Example Bank")
    register.clear()
    page = investor.get(SELL)
    assert "006520 432.00 Example Bank" in text_of(page)
    assert [code for code, _name in page.context["form"].fields["share_class"].choices] == ["015008"]


def test_nothing_of_another_investor_is_shown(register, investor):
    register.apply("2", "redeem", "006519", "7777")
    assert "7,777" in signed_in("investor", account="2").get(SELL).text
    for path in ["/portal/orders/", BUY, SELL, CONVERT, SUBSCRIBE, METHOD]:
        assert "7,777" not in investor.get(path, {"account": "2", "share_class": "006519"}).text


def test_an_order_is_always_for_the_sender(investor):
    theirs = form(holder("2"), BUY, amount="100")
    assert investor.post(BUY, theirs).status_code == 400
    investor.post(BUY, form(investor, BUY, amount="100", account="2"))
    assert Application.objects.get().account == ACCOUNT


def test_a_sign_in_without_an_account_is_told_so(register):
    for path in ["/portal/", BUY]:
        assert "not linked to a fund account" in signed_in("investor").get(path).text


def test_all_of_a_money_market_position_is_quoted_and_sold(register):
    register.apply("3", "purchase", "040038", "10000")
    for _ in range(2):
        register.clear()
    investor = signed_in("investor", account="3")
    filled = investor.post(SELL, form(investor, SELL, share_class="040038", preview="all"))
    assert "Estimated proceeds ¥10,000.50" in text_of(filled)
    place(investor, SELL, share_class="040038", shares=filled.context["form"]["shares"].value())
    register.clear()
    assert Confirmation.objects.get(type="redeem").net == D("10001.00")


def test_a_quote_warns_of_what_depends_on_other_holders(register, investor):
    register.clear()
    # The fund has 3,001,500 shares.
    assert "No holder may reach" not in quoted(investor, BUY, amount="290万")
    assert "No holder may reach 50% of this fund" in quoted(investor, BUY, amount="310万")
    assert "large redemption" not in quoted(holder("W1"), SELL, shares="29万")
    assert "may make the day a large redemption" in quoted(holder("W1"), SELL, shares="31万")
    assert "has a cap" not in quoted(investor, BUY, amount="100")
    Restriction.objects.create(fund_id="015008", kind="size_cap", starts_on=FIRST_DAY, ends_on=date.max, limit=1)
    assert "has a cap" in quoted(investor, BUY, amount="100")


def test_a_quote_works_out_a_conversions_top_up(register):
    another_fund(('rate = "0.30%"', 'rate = "1.50%"'))
    register.clear()
    record_navs([("000100", FIRST_DAY, D(1))], verified=True)
    quote = quoted(holder("W1"), CONVERT, shares="10000", to_class="000100")
    assert "(10,000.00 − 0.00) × 1.50% ÷ (1 + 1.50%) = 147.78" in quote
    assert "Top-up fee 147.78 − 29.91 = 117.87" in quote


def test_a_confirmed_purchase_says_when_it_can_be_sold_and_adds_to_the_cost(register, investor):
    register.apply(ACCOUNT, "purchase", "015008", "1003")
    register.clear()
    order = Application.objects.get()
    assert "Confirmed 2025-06-10 Can be sold from 2025-07-10" in text_of(investor.get(f"/portal/orders/{order.pk}/"))
    register.apply(ACCOUNT, "redeem", "015008", "100")
    register.clear()
    position = Position.objects.get(account=ACCOUNT, share_class="015008")
    costs = text_of(investor.get(f"/portal/holdings/{position.pk}/"))
    assert "2,503.00 = 1,500.00 + 1,003.00" in costs and "2,402.88 = 2,503.00 × 2,400.00 ÷ 2,500.00" in costs
