"""Restrictions, distributors and the calendar."""

from datetime import date
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from core.approvals import approve
from core.problems import Refused
from funds.models import DividendPlan, Restriction
from funds.operations import load_calendar
from registry.closures import closures_of
from registry.models import Agreement, Distributor
from tests.office import outcomes_of
from tests.web.cast import in_english, text_of

SUSPENSION = {"fund": "015008", "kind": "no_purchase", "starts_on": "2025-06-09", "ends_on": "2025-06-20"}


def test_a_suspension_holds_until_it_is_ended_early(desk, register):
    desk.make("new-restriction", data=SUSPENSION)
    suspended = register.apply("3", "purchase", "015009", "1000")
    register.clear()
    restriction = Restriction.objects.get().pk
    assert list(desk.errors("end-restriction", restriction, data={"lifted_on": "2025-06-09"})) == ["lifted_on"]
    assert list(desk.errors("end-restriction", restriction, data={"lifted_on": "2025-06-21"})) == ["lifted_on"]
    lines = desk.make("end-restriction", restriction, data={"lifted_on": "2025-06-10"})
    assert ("Trade dates", "2025-06-09 – 2025-06-20", "2025-06-09 – 2025-06-09") in lines
    resumed = register.apply("3", "purchase", "015009", "1000")
    register.clear()
    assert outcomes_of(suspended) + outcomes_of(resumed) == [
        ("rejected", "suspended", None),
        ("confirmed", "", "1000.00"),
    ]


def test_a_restriction_that_has_not_begun_is_removed(desk):
    desk.make("new-restriction", data=SUSPENSION)
    desk.make("end-restriction", Restriction.objects.get().pk, data={"lifted_on": "2025-06-09"})
    assert not Restriction.objects.exists()


@pytest.mark.parametrize(("kind", "limit"), [("size_cap", "3,004,500"), ("net_purchase_cap", "3000")])
def test_a_cap_is_public_and_confirms_pro_rata(desk, register, kind, limit):
    desk.make("new-restriction", data=SUSPENSION | {"kind": kind, "limit": limit})
    assert f"¥{Decimal(limit.replace(',', '')):,.2f}" in text_of(in_english().get("/funds/015008/"))
    orders = [register.apply(account, "purchase", "015009", yuan) for account, yuan in [("3", "4000"), ("4", "2000")]]
    register.clear()
    assert [outcomes_of(each) for each in orders] == [
        [("partial", "over_cap", each)] for each in ("2000.00", "1000.00")
    ]


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"starts_on": "2025-06-06"}, "starts_on"),
        ({"ends_on": "2025-06-08"}, "ends_on"),
        ({"starts_on": "2025-06-14", "ends_on": "2025-06-15"}, "ends_on"),
        ({"limit": "1000"}, "limit"),
        ({"kind": "size_cap"}, "limit"),
    ],
)
def test_a_faulty_restriction_names_its_field(desk, changes, field):
    assert list(desk.errors("new-restriction", data=SUSPENSION | changes)) == [field]


def test_a_restriction_is_refused_if_its_first_day_clears_while_it_waits(desk, register):
    approval = desk.propose("new-restriction", data=SUSPENSION)
    register.clear()
    with pytest.raises(Refused, match="have been cleared"):
        approve(approval.pk, desk.reviewer)


def test_the_address_fills_in_a_restriction(desk):
    form = desk.get("new-restriction", fund="006519", kind="no_redemption").context["form"]
    assert (form["fund"].value(), form["kind"].value()) == ("006519", "no_redemption")


def test_a_distributor_sells_its_agreed_classes_at_its_discount_and_minimum(desk, register):
    desk.make("new-distributor", data={"code": "B/1", "name": "示例银行"})
    lines = desk.make("agreement", "B/1", data={"classes": ["015008"], "discount": "0.1", "min_purchase": "1000"})
    assert lines[1:] == [
        ("Share class", "", "015008"),
        ("Fee discount", "", "0.1000"),
        ("Minimum later purchase (yuan)", "", "1,000.00"),
    ]
    assert "0.1000 — 1,000.00 —" in text_of(desk.get("distributor", "B/1"))
    asked = [("3", "015008", "10003"), ("4", "015008", "999.99"), ("5", "015009", "5000")]
    orders = [register.apply(account, "purchase", *order, distributor="B/1") for account, *order in asked]
    register.clear()
    assert [outcome for each in orders for outcome in outcomes_of(each)] == [
        ("confirmed", "", "10000.00"),
        ("rejected", "below_distributor_minimum", None),
        ("rejected", "not_sold", None),
    ]
    desk.make("end-agreement", Agreement.objects.get().pk, data={})
    assert not Agreement.objects.exists()


def test_a_minimum_can_only_raise_the_classs_own(desk):
    terms = {"classes": ["006519", "006521"], "discount": "1"}
    errors = desk.errors("agreement", "000", data=terms | {"min_purchase": "999.99"})
    assert errors == {
        "min_purchase": "Class 006521 has its own minimum of 1,000.00, which a distributor can only raise."
    }
    desk.make("agreement", "000", data=terms | {"min_purchase": "1000"})
    assert [each.min_purchase for each in Agreement.objects.all()] == [1000, 1000]


def test_a_distributor_is_renamed_but_never_added_twice(desk):
    assert list(desk.errors("new-distributor", data={"code": "000", "name": "Again"})) == ["code"]
    assert list(desk.errors("new-distributor", data={"code": "=1+1", "name": "Formula"})) == ["code"]
    lines = desk.make("change-distributor", "000", data={"code": "999", "name": "直销中心"})
    assert lines[:2] == [("Distributor's name", "直销", "直销中心"), ("Sells", "Every class", "Agreed classes only")]
    assert list(Distributor.objects.values_list("code", "name", "sells_all")) == [("000", "直销中心", False)]


def closures(*more, without=None):
    return {"closures": "\n".join([*(str(day) for day in closures_of(2025) if str(day) != without), *more])}


def test_a_year_is_added(desk):
    lines = desk.make("change-calendar", 2027, data={"closures": "2027年10月1日，2027/1/1\n20270101"})
    assert lines == [
        ("Weekdays closed", "", "2"),
        *((day, "", "Exchanges closed") for day in ("2027-01-01", "2027-10-01")),
    ]
    assert load_calendar().after(date(2026, 12, 31)) == date(2027, 1, 4)
    assert "Working days 259 Weekdays closed 2" in text_of(desk.get("calendar", year=2027))


def test_the_day_after_the_last_confirmation_can_be_closed(desk, register):
    register.clear()
    assert desk.make("change-calendar", 2025, data=closures("2025-06-11", without="2025-10-08"))[1:] == [
        ("2025-06-11", "Working day", "Exchanges closed"),
        ("2025-10-08", "Exchanges closed", "Working day"),
    ]
    assert register.clear().confirmed_on == date(2025, 6, 12)


@pytest.mark.parametrize(
    ("more", "without", "cause"),
    [
        (["2025-06-09"], None, "2025-06-09 can't be changed"),
        ([], "2025-06-02", "2025-06-02 can't be changed"),
        (["2025-06-14"], None, "Saturday or Sunday"),
        (["2026-06-15"], None, "is not in 2025"),
        (["soon"], None, "'soon'"),
        ([], None, "exactly these closures already"),
    ],
)
def test_a_faulty_calendar_is_refused(desk, register, more, without, cause):
    register.clear()
    assert cause in desk.errors("change-calendar", 2025, data=closures(*more, without=without))["closures"]


LISTS = [["funds"], ["dividends"], ["restrictions"], ["distributors"], ["distributor", "000"], ["calendar"]]


@pytest.mark.parametrize("route", [*LISTS, ["fund", "006519"]], ids=" ".join)
def test_more_rows_take_no_more_queries(desk, route):
    counts = []
    for day, code in enumerate(["006519", "006520", "006521"], start=10):
        DividendPlan.objects.create(share_class_id=code, record_on=date(2025, 6, day), per_10_shares=1)
        Restriction.objects.create(**SUSPENSION | {"fund": DividendPlan.objects.first().share_class.fund})
        Agreement.objects.create(distributor_id="000", share_class_id=code)
        Distributor.objects.create(code=code)
        with CaptureQueriesContext(connection) as queries:
            assert desk.get(*route).status_code == 200
        counts.append(len(queries))
    assert counts[1] == counts[2] <= 20
    if route in LISTS:
        assert b"".join(desk.get(*route, export="csv").streaming_content).count(b"\n") >= 4
