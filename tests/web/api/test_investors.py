from datetime import datetime, time

import pytest

from core import clock
from registry.clearing.posting import post_run
from registry.clearing.tasks import run_trial
from registry.models import Application, RiskConsent, Run
from registry.questionnaire import QUESTIONS
from registry.suitability import assess
from tests.web.api.clients import error_of, investor_client

HERE = "/api/v1/investor/"
ORDERS = f"{HERE}orders/"
PURCHASE = {"client_id": "甲-1", "type": "purchase", "share_class": "015008", "amount": "10030"}
SALE = {"client_id": "sale", "type": "redeem", "share_class": "015008", "shares": "1000"}


@pytest.fixture
def holder(register):
    for account in "12":
        assess(None, account, dict.fromkeys(QUESTIONS, 5), register.day)
    return investor_client()


def test_holdings_and_lots_are_the_keys_own(holder):
    [held] = holder.get(f"{HERE}holdings/").json()["results"]
    assert (held["share_class"], held["shares"], held["redeemable"]) == ("015008", "1500.00", "1000.00")
    lots = f"{HERE}holdings/{held['id']}/lots/"
    first = holder.get(lots, {"limit": 1}).json()
    second = holder.get(lots, {"limit": 1, "cursor": first["next_cursor"]}).json()
    assert [each["results"][0]["shares"] for each in (first, second)] == ["1000.00", "500.00"]
    assert (second["results"][0]["matures_on"], second["next_cursor"]) == ("2025-07-07", None)
    assert investor_client("2").get(lots).status_code == 404


def test_an_id_sent_again_gives_the_first_order_even_after_its_run(holder, register):
    placed = holder.post(ORDERS, SALE)
    assert (placed.status_code, placed.json()["trade_date"]) == (201, "2025-06-09")
    again = holder.post(ORDERS, SALE | {"shares": "1000.00", "if_large": "defer"})
    assert (again.status_code, again.json()) == (200, placed.json())
    for other in ({"shares": "999"}, {"if_large": "cancel"}, {"share_class": "015009"}):
        assert error_of(holder.post(ORDERS, SALE | other)) == (409, "id_conflict")
    register.clear()
    [confirmed] = holder.post(ORDERS, SALE).json()["confirmations"]
    assert (confirmed["status"], confirmed["net"]) == ("confirmed", "1000.00")
    assert Application.objects.count() == 1
    statement = holder.get(f"{HERE}statement/", {"first": "2025-06-09", "last": "2025-06-10"}).json()
    assert (statement["totals"]["money_out"], statement["lines"][0]["closing"]["shares"]) == ("1000.00", "500.00")
    file = holder.get(f"{HERE}statement/file/", {"first": "2025-06-09", "last": "2025-06-10", "format": "xlsx"})
    assert file.content.startswith(b"PK")


def test_a_run_that_is_not_released_does_not_show(holder, register):
    order = holder.post(ORDERS, SALE).json()
    register.price()
    post_run(run_trial(register.day).pk)
    assert Run.objects.get().released_at is None
    assert holder.get(f"{ORDERS}{order['id']}/").json()["confirmations"] == []
    assert holder.get(f"{HERE}holdings/").json()["results"][0]["shares"] == "1500.00"


def test_two_investors_may_use_one_id_and_see_nothing_of_each_other(holder):
    other = investor_client("2")
    mine, theirs = holder.post(ORDERS, PURCHASE), other.post(ORDERS, PURCHASE | {"amount": "500"})
    assert (mine.status_code, theirs.status_code, mine.json()["payment"]) == (201, 201, "awaited")
    for query in ({}, {"client_id": PURCHASE["client_id"]}):
        assert other.get(ORDERS, query).json()["results"] == [theirs.json()]
    assert other.get(ORDERS, {"client_id": "unused"}).json()["results"] == []
    url = f"{ORDERS}{mine.json()['id']}/"
    assert (other.get(url).status_code, other.post(f"{url}cancel/").status_code) == (404, 404)


def test_the_servers_clock_decides_the_trade_date_and_the_time_to_cancel(holder, register, monkeypatch):
    early, late = (holder.post(ORDERS, PURCHASE | {"client_id": each}).json()["id"] for each in "ab")
    for _twice in range(2):
        assert holder.post(f"{ORDERS}{early}/cancel/").json()["cancelled_at"] == "2025-06-09T10:00:00+08:00"
    monkeypatch.setattr(clock, "now", lambda: datetime.combine(register.day, time(15), clock.BEIJING))
    assert error_of(holder.post(f"{ORDERS}{late}/cancel/")) == (409, "refused")
    assert error_of(holder.post(ORDERS, PURCHASE | {"expected_trade_date": "2025-06-09"})) == (409, "refused")
    assert holder.post(ORDERS, PURCHASE).json()["trade_date"] == "2025-06-10"
    assert [each["id"] for each in holder.get(ORDERS, {"stage": "cancelled"}).json()["results"]] == [early]


def test_suitability_is_as_in_the_portal(register):
    holder = investor_client()
    assert "questionnaire" in holder.post(ORDERS, PURCHASE | {"accepts_risk": True}).json()["error"]["message"]
    assess(None, "1", dict.fromkeys(QUESTIONS, 1), register.day)
    assert error_of(holder.post(ORDERS, PURCHASE)) == (409, "consent_needed")
    assert not Application.objects.exists()
    number = holder.post(ORDERS, PURCHASE | {"accepts_risk": True}).json()["number"]
    assert RiskConsent.objects.get().serial == number


def test_a_faulty_order_names_its_field_and_a_hopeless_one_its_reason(holder):
    faults = [("amount", each) for each in (100, 0.1, "0", "-1", "1.001", "1e3", "1,000", "１", "9" * 14, None)]
    faults += [("shares", "1"), ("share_class", 15008), ("accepts_risk", "no"), ("account", "2"), ("type", "cancel")]
    for field, value in faults:
        error = holder.post(ORDERS, PURCHASE | {field: value}).json()["error"]
        assert (error["code"], [each["field"] for each in error["problems"]]) == ("invalid", [field]), value
    error = holder.post(ORDERS, SALE | {"shares": "1200"}).json()["error"]
    assert (error["code"], error["reason"]) == ("would_be_rejected", "not_matured")
    quote = holder.get(f"{HERE}quote/", {"type": "redeem", "share_class": "015008", "shares": "1200"}).json()
    assert (quote["reason"], quote["sellable"]) == ("not_matured", "1000.00")
    assert not Application.objects.exists()
