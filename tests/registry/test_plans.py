from datetime import date, datetime, time
from decimal import Decimal

import pytest

from core import clock
from core.problems import BadInput, Refused
from funds.calendar import Calendar
from funds.operations import load_calendar, load_terms, terms_on
from funds.terms_text import document_of
from mingce.demo.day import Day
from mingce.demo.people import INVESTOR
from mingce.demo.scenes import plans as scene
from registry.accounts import NewAccount, open_accounts
from registry.clearing import clear_day
from registry.counter import close_account
from registry.fund_terms import change_terms
from registry.intake import place_order
from registry.models import Instalment, Lot, Plan
from registry.payments import record_payment, unpaid
from registry.plans import coming, end_plan, keep_plans, pause_plan, place_instalments, resume_plan, set_up_plan
from registry.registrar import close_intake, open_register
from tests.office import FUNDS, Office, outcomes_of
from tests.web.cast import person

TUESDAY, THURSDAY = 2, 4


def june(day, hour=10):
    return datetime(2025, 6, day, hour, tzinfo=clock.BEIJING)


@pytest.fixture
def office(db, english):
    return Office()


def plan(serial="p", account="1", code="015009", amount=100, cycle="weekly", day=TUESDAY, now=None):
    return set_up_plan(None, serial, account, code, Decimal(amount), cycle, day, now or june(9))


def placed():
    """Each instalment's due day and trade date."""
    rows = Instalment.objects.order_by("due_on").values_list("due_on", "application__trade_date")
    return [(f"{due_on:%m-%d}", f"{trade_date:%m-%d}") for due_on, trade_date in rows]


def test_instalments_due_on_and_after_the_spring_festival_are_two_purchases_on_one_day(db):
    reopening = date(2018, 2, 22)
    open_register("Test registrar", reopening)
    load_terms((FUNDS / "040038.toml").read_bytes())
    open_accounts(NewAccount(number, "Test", "individual") for number in "123")
    for account in "123":
        plan(account, account, "040038", day=THURSDAY, now=datetime(2018, 2, 12, 10, tzinfo=clock.BEIJING))
    for day in range(12, 22):
        assert place_instalments(datetime(2018, 2, day, 10, tzinfo=clock.BEIJING)) == 0
    assert place_instalments(datetime.combine(reopening, time(0, 1), clock.BEIJING)) == 6
    assert placed() == [("02-15", "02-22")] * 3 + [("02-22", "02-22")] * 3
    record_payment(None, *Instalment.objects.values_list("pk", flat=True))
    clear_day(reopening)
    assert [lot.shares for lot in Lot.objects.filter(position__account="1")] == [100, 100]
    assert {each.next_due_on for each in Plan.objects.all()} == {date(2018, 3, 1)}


@pytest.mark.parametrize(
    ("cycle", "first", "days"),
    [
        ("weekly", date(2025, 12, 25), ["12-25", "01-01", "01-08"]),
        ("two_weekly", date(2025, 12, 25), ["12-25", "01-08", "01-22"]),
        ("monthly", date(2025, 12, 28), ["12-29", "01-28", "03-02"]),
    ],
)
def test_a_moved_day_does_not_shift_the_next(cycle, first, days):
    found = coming(cycle, first, Calendar(frozenset([2025]), frozenset()), 3)
    assert [f"{each.trade_date:%m-%d}" for each in found] == days
    assert [each.is_provisional for each in found] == [False, True, True]


def test_beat_places_an_instalment_once_and_it_awaits_payment(office, monkeypatch, settings):
    assert settings.CELERY_BEAT_SCHEDULE["keep-plans"]["task"] == keep_plans.name
    assert plan() == plan()
    for moment, expected in ((june(9, 23), []), (june(10, 0), [("06-10", "06-10")]), (june(16), [("06-10", "06-10")])):
        monkeypatch.setattr(clock, "now", lambda moment=moment: moment)
        keep_plans()
        keep_plans()
        assert placed() == expected
    office.clear()
    office.clear()
    assert outcomes_of(Instalment.objects.get().application) == [("rejected", "unpaid", None)]


@pytest.mark.parametrize(
    ("back_at", "expected"),
    [
        (june(10, 20), [("06-10", "06-10")]),
        (june(11, 7), [("06-10", "06-10")]),
        (june(11, 8), [("06-10", "06-11")]),
        (june(24, 16), [("06-10", "06-25"), ("06-17", "06-25"), ("06-24", "06-24")]),
    ],
)
def test_after_downtime_each_goes_to_its_own_day_while_that_can_be_paid_for(office, back_at, expected):
    plan()
    place_instalments(back_at)
    assert place_instalments(back_at) == 0
    assert placed() == expected


def test_an_instalment_whose_day_was_closed_early_goes_to_the_next(office):
    plan()
    close_intake(date(2025, 6, 10), june(10, 16))
    place_instalments(june(10, 17))
    assert placed() == [("06-10", "06-11")]


def test_a_pause_skips_its_days_and_keeps_the_rhythm(office):
    made = plan(cycle="two_weekly")
    pause_plan(None, made.pk, june(10))
    assert placed() == [("06-10", "06-10")]
    assert resume_plan(None, made.pk, june(10, 11)).next_due_on == date(2025, 6, 24)
    pause_plan(None, made.pk, june(11))
    assert place_instalments(june(24)) == 0
    assert resume_plan(None, made.pk, june(25)).next_due_on == date(2025, 7, 8)
    end_plan(None, made.pk, june(26))
    assert place_instalments(datetime(2025, 8, 1, tzinfo=clock.BEIJING)) == 0
    with pytest.raises(Refused, match="has ended"):
        resume_plan(None, made.pk, june(27))


def test_an_instalment_is_judged_by_the_plans_minimum(office, monkeypatch):
    with pytest.raises(Refused, match="under the minimum"):
        plan(code="006521", amount=999)
    terms = document_of(terms_on(office.day)["006519"])
    terms["class"][1]["min_instalment"], terms["class"][2]["min_instalment"] = "50.00", "100.00"
    dropped = plan("q", code="006520", amount=20)
    change_terms(terms, date(2025, 6, 10))
    with pytest.raises(Refused, match="under the minimum"):
        plan(code="006521", amount="99.99")
    kept = plan(code="006521", amount=100)
    monkeypatch.setattr(clock, "now", lambda: june(10))
    ordinary = place_order("o", "1", "purchase", "006521", amount=Decimal(100))
    keep_plans()
    record_payment(None, ordinary.pk, *Instalment.objects.values_list("pk", flat=True))
    office.clear()
    office.clear()
    assert outcomes_of(kept.instalments.get().application) == [("confirmed", "", "100.00")]
    for order in (ordinary, dropped.instalments.get().application):
        assert outcomes_of(order) == [("rejected", "below_minimum", None)]


def test_a_plan_of_the_wrong_form_is_refused(office):
    for field, wrong in (("day", {"day": 6}), ("day", {"cycle": "monthly", "day": 29}), ("cycle", {"cycle": "daily"})):
        with pytest.raises(BadInput) as refusal:
            plan(**wrong)
        assert [each.field for each in refusal.value.problems] == [field]
    with pytest.raises(Refused, match="no such account"):
        plan(account="nobody")
    plan()
    with pytest.raises(Refused, match="a different plan"):
        plan(account="2")


def test_closing_an_account_ends_its_plans_unless_it_is_refused(office):
    clerk, running, paused, holders = person("operator"), plan(), plan("q"), plan("r", "W1", "040038")
    pause_plan(None, paused.pk, june(9))
    close_account(clerk, "1", date(2025, 6, 9))
    with pytest.raises(Refused, match="holds shares"):
        close_account(clerk, "W1", date(2025, 6, 9))
    states = dict(Plan.objects.values_list("pk", "state"))
    assert states == {running.pk: "ended", paused.pk: "ended", holders.pk: "active"}
    with pytest.raises(Refused, match="account is closed"):
        plan("s")


def test_the_demos_plans_are_placed_and_paid(db):
    open_register("Test registrar", scene.SET_UP_ON)
    load_terms((FUNDS / "006519.toml").read_bytes())
    open_accounts([NewAccount(INVESTOR, "Test", "individual")])
    calendar = load_calendar()
    for day in calendar.working_days(scene.SET_UP_ON, date(2025, 6, 5)):
        scene.play(Day(datetime.combine(day, time(10), clock.BEIJING), calendar, "plans", []))
    assert [trade_date for _due, trade_date in placed()] == ["04-24", "05-06", "05-08", "05-22", "06-05"]
    assert not unpaid().exists()
