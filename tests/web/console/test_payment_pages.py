from decimal import Decimal
from unittest.mock import patch

from django.urls import reverse

from core import clock
from registry.intake import place_order
from registry.models import Application
from registry.payments import payment_states
from registry.questionnaire import QUESTIONS
from registry.registrar import close_intake
from registry.suitability import assess
from tests.web.cast import signed_in, text_of

LIST, RECORD, UNDO = "/console/payments/", "/console/payments/record/", "/console/payments/undo/"


def test_an_operator_records_payments_until_intake_closes(register):
    orders = [place_order(f"S{n}", str(n), "purchase", "015009", amount=Decimal(n * 1000)) for n in (1, 2, 3, 4)]
    first, second, third, fourth = (each.pk for each in orders)
    operator = signed_in("operator")
    assert "Applications: 4, for ¥10,000.00" in text_of(operator.get(LIST))
    assert "Applications: 1, for ¥2,000.00" in text_of(operator.get(LIST, {"account": "2"}))
    assert "Record as received" not in text_of(signed_in("auditor").get(LIST))

    assert f'name="only" value="{first} {second} {third} {fourth} "' in operator.get(LIST).text
    assert "Tick the payments" in text_of(operator.post(RECORD, follow=True))
    assert operator.post(RECORD, {"application": "x"}).status_code == 400
    assert operator.post(RECORD, {"application": [first, 10**30]}).status_code == 409
    operator.post(RECORD, {"only": first, "application": [fourth]})
    done = operator.post(RECORD, {"application": [second, third], "reference": "B-17"}, follow=True)
    assert "Payments recorded: 2." in text_of(done)
    assert text_of(operator.get(LIST, {"show": "received"})).count("B-17") == 2
    operator.post(UNDO, {"only": f"{third} {fourth} "})
    assert list(payment_states(orders).values()).count("received") == 2
    exported = b"".join(operator.get(LIST, {"export": "csv"}).streaming_content).decode()
    assert [serial in exported for serial in ("S1", "S2", "S3", "S4")] == [False, False, True, True]
    assert "Unpaid applications: 2, for ¥7,000.00. Those still unpaid" in text_of(operator.get("/console/"))
    with patch("web.console.day.standing.MOST_UNPAID", 1):
        assert "Unpaid applications: more than 1." in text_of(operator.get("/console/"))

    close_intake(register.day, clock.now().replace(hour=16))
    assert "Nothing awaits payment" in text_of(operator.get(LIST))
    assert operator.post(RECORD, {"only": third}).status_code == 409
    assert "To record a payment, reopen intake." in text_of(operator.get("/console/"))


def test_the_counter_records_a_payment_with_its_order(register):
    assess(None, "1", dict.fromkeys(QUESTIONS, 5), register.day)
    operator, counter = signed_in("operator"), reverse("console:counter", args=["purchase", "1"])
    for tick in ({"is_paid": "on"}, {}):
        ticket = operator.get(counter).context["ticket"]
        operator.post(counter, {"ticket": ticket, "share_class": "015009", "amount": "100", **tick})
    orders = list(Application.objects.order_by("pk"))
    assert [payment_states(orders)[each.pk] for each in orders] == ["received", "awaited"]
