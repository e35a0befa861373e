"""The list of orders, an order's own page, and cancelling."""

from datetime import datetime
from decimal import Decimal as D

import pytest

from core import clock
from core.problems import Refused
from registry.clearing import decide
from registry.intake import place_order
from registry.models import Application, Confirmation, Decision
from registry.orders.placing import cancel_order
from tests.office import outcomes_of
from tests.web.cast import ACCOUNT, link, signed_in, text_of

ORDERS = "/portal/orders/"


@pytest.fixture
def investor(register):
    return signed_in("investor", account=ACCOUNT)


def page_of(client, order):
    return text_of(client.get(f"{ORDERS}{order.pk}/"))


def cancel(client, order):
    return text_of(client.post(f"{ORDERS}{order.pk}/cancel/", follow=True))


def on_the_ninth(*time):
    return datetime(2025, 6, 9, *time, tzinfo=clock.BEIJING)


def test_a_deferral_shows_each_days_part_nav_and_money(register):
    order = register.apply("W1", "redeem", "015008", "400000")
    investor = signed_in("investor", account="W1")
    assert "Money due Expected on 2025-06-18" in page_of(investor, order)
    decide("015008", register.day, accept=D("0.1"), defer_holder_excess=False)
    register.clear()
    assert "99,850.00 shares wait for the next day" in page_of(investor, order)
    assert investor.get(ORDERS, {"stage": "open"}).context["page"].rows == [order]
    register.clear(nav="1.0100")
    text = page_of(investor, order)
    assert "2025-06-09 1.0000 300,150.00 99,850.00 300,150.00 2025-06-18" in text
    assert "2025-06-10 1.0100 99,850.00 — 100,848.50 2025-06-19" in text
    assert "Awaiting" not in text
    listed = text_of(investor.get(ORDERS))
    assert "It was cut on a large-redemption day 300,150.00 shares at 1.0000" in listed
    assert "99,850.00 shares at 1.0100, fee ¥0.00 · You receive ¥100,848.50" in listed


def test_a_confirmation_shows_its_formula_lot_by_lot_and_links_to_its_pdf(register):
    register.apply("2", "purchase", "006519", "1003")
    for _ in range(2):
        register.clear()
    order = register.apply("2", "redeem", "006519", "8277")
    register.clear(nav="1.2000")
    investor = signed_in("investor", account="2")
    assert "2025-06-10 2 500.00 9.00 [500.00 × 1.2000] × 1.50%" in page_of(investor, order)
    pdf = f"/portal/confirmations/{Confirmation.objects.get(application=order).pk}.pdf"
    assert pdf in investor.get(f"{ORDERS}{order.pk}/").text


def test_a_rejection_is_put_in_plain_words(register, investor):
    unknown = register.apply(ACCOUNT, "purchase", "999999", "100")
    unpaid = place_order("A", ACCOUNT, "purchase", "015008", amount=D(100))
    register.clear()
    assert "Rejected 2025-06-10 There is no such share class" in page_of(investor, unknown)
    assert "Not paid in time" in page_of(investor, unpaid) and "Order again, and pay" in page_of(investor, unpaid)


def test_an_order_is_cancelled_once_up_to_the_last_second(register, investor, monkeypatch):
    order = register.apply(ACCOUNT, "redeem", "015008", "100")
    monkeypatch.setattr(clock, "now", lambda: on_the_ninth(14, 59, 59))
    assert "Cancel this order" in page_of(investor, order)
    for _ in range(2):
        text = cancel(investor, order)
        assert "Cancelled 2025-06-09 14:59:59" in text and "Cancel this order" not in text
    assert Application.objects.count() == 2
    assert investor.get(ORDERS).context["page"].rows == [order]
    register.clear()
    assert outcomes_of(order) == [("cancelled", "", None)]


def test_a_cancellation_at_the_cut_off_is_refused(register, investor, monkeypatch):
    order = register.apply(ACCOUNT, "redeem", "015008", "100")
    moments = iter([on_the_ninth(14, 59, 59), on_the_ninth(15)])
    monkeypatch.setattr(clock, "now", lambda: next(moments, on_the_ninth(15)))
    with pytest.raises(Refused, match="15:00"):
        cancel_order(order)
    assert "too late to cancel: the cut-off was 15:00 Beijing time on 2025-06-09" in cancel(investor, order)
    assert Application.objects.count() == 1


def test_a_distributors_order_is_cancelled_there(register, investor):
    order = register.apply(ACCOUNT, "purchase", "015008", "100", distributor="901")
    assert "can be cancelled only there" in cancel(investor, order)
    assert Application.objects.count() == 1


def test_anothers_order_is_not_found(register, investor):
    order = register.apply("2", "redeem", "006519", "7777")
    assert investor.get(f"{ORDERS}{order.pk}/").status_code == 404
    assert investor.post(f"{ORDERS}{order.pk}/cancel/").status_code == 404
    assert investor.get(f"{ORDERS}{10**30}/").status_code == 404
    assert Application.objects.count() == 1


def test_the_list_filters(register, investor):
    confirmed = register.apply(ACCOUNT, "convert", "015008", "100", to_class="006519")
    rejected = register.apply(ACCOUNT, "redeem", "015008", "9999")
    register.clear()
    waiting, cancelled = (register.apply(ACCOUNT, "purchase", "006519", "100") for _ in range(2))
    cancel(investor, cancelled)
    for filters, expected in [
        ({"stage": "open"}, [waiting]),
        ({"stage": "confirmed"}, [confirmed]),
        ({"stage": "rejected"}, [rejected]),
        ({"stage": "cancelled"}, [cancelled]),
        ({"type": "redeem"}, [rejected]),
        ({"share_class": "006519", "last": "2025-06-09"}, [confirmed]),
        ({"first": "2025-06-10"}, [cancelled, waiting]),
    ]:
        assert investor.get(ORDERS, filters).context["page"].rows == expected, filters
    assert "Enter a valid date" in investor.get(ORDERS, {"first": "soon"}).text


def test_the_list_pages_newest_first_and_keeps_its_filter(register, investor, django_assert_max_num_queries):
    register.apply(ACCOUNT, "redeem", "015008", "1")
    for amount in range(1, 26):
        register.apply(ACCOUNT, "purchase", "015008", amount)
    with django_assert_max_num_queries(19):
        first = investor.get(ORDERS, {"type": "purchase"})
    second = investor.get(link(first, "next"))
    assert [row.amount for page in (first, second) for row in page.context["page"].rows] == list(range(25, 0, -1))
    assert link(second, "next") is None


def test_a_delayed_payment_moves_the_day_that_the_money_is_due(register):
    order = register.apply("W1", "redeem", "015008", "400000")
    decide("015008", register.day, accept=None, defer_holder_excess=False)
    Decision.objects.update(payment_delay=3)
    register.clear()
    text = page_of(signed_in("investor", account="W1"), order)
    assert "Money due 2025-06-23 ¥400,000.00" in text and "The money is due by 2025-06-23" in text
