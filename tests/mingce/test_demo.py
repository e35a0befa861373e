"""The demo is loaded once, in a transaction that is rolled back after the last test."""

import re
import time
from datetime import date, datetime
from decimal import Decimal

import pytest
from django.contrib.auth import authenticate
from django.db import transaction
from django.db.models import Max, Min
from django.test import override_settings
from django.utils import translation

from core import clock
from core.approvals import approve, propose
from core.db import execute
from core.models import User
from core.money import r2
from core.problems import Refused
from core.roles import Role
from custody.models import Breach, Settlement
from custody.payouts.standing import payable, payout_alert
from funds.models import DailyIncome, DividendPlan, Fund, Nav, Notice
from funds.operations import load_calendar, record_navs
from mingce.demo import BUSINESS_DATE, SIGN_INS, load_demo, next_working_day
from mingce.demo.figures import supply_figures
from mingce.demo.scenes.large_redemptions import DECISION_DAY
from registry.changes.day import PostRun
from registry.changes.review import DecideLargeRedemption
from registry.choices import Business, Status
from registry.clearing import current_run, decide, keep_clearing, order_posting
from registry.disclosure.board import Board
from registry.holdings import holdings_of
from registry.models import Account, Application, Confirmation, Deferral, Dividend, Entry, LargeDay, Registrar, Run
from registry.navs import enter_figures
from registry.registrar import last_posted_run
from registry.verify import verify
from tests.web.cast import in_english, text_of


@pytest.fixture(scope="module")
def loaded(django_db_setup, django_db_blocker):
    with django_db_blocker.unblock(), transaction.atomic(), override_settings(DEMO=True):
        started = time.monotonic()
        load_demo()
        print(f"Loaded in {time.monotonic() - started:.1f} s")
        # A commit would have ended the planner settings of the last run.
        execute("RESET enable_seqscan; RESET enable_mergejoin; RESET enable_hashjoin")
        yield
        transaction.set_rollback(True)


@pytest.fixture(autouse=True)
def demo(loaded, db, settings):
    settings.DEMO = True
    with translation.override("en"):
        yield


def nav_by(share_class, day):
    return Nav.objects.filter(share_class=share_class, day__lte=day).latest("day").nav


def state():
    return [clock.now(), *(model.objects.count() for model in (Application, Run, Entry, Nav, DailyIncome, User))]


def move_on(days):
    for _ in range(days):
        next_working_day()
        keep_clearing()


@pytest.mark.parametrize(
    ("share_class", "published"), [("015008", ["2.04", "2.92", "0.64"]), ("015009", ["1.88", "2.72", "0.57"])]
)
def test_growth_is_as_published(share_class, published):
    days = [date(2022, 3, 10), date(2022, 12, 31), date(2023, 12, 31), date(2024, 3, 31)]
    navs = [nav_by(share_class, day) for day in days]
    assert navs[0] == 1
    assert [str(r2((navs[n + 1] / navs[n] - 1) * 100)) for n in range(3)] == published


@pytest.mark.parametrize(
    ("share_class", "published"), [("015008", ["2.04", "2.92", "0.64"]), ("015009", ["1.88", "2.72", "0.57"])]
)
def test_the_performance_table_shows_the_prospectuss_growth(share_class, published):
    text = text_of(in_english().get(f"/funds/{share_class}/performance/?until=2024-03-31"))
    periods = ["2022-03-10 – 2022-12-31", "2023-01-01 – 2023-12-31", "2024-01-01 – 2024-03-31"]
    # ① is followed by five figures, so the benchmark is there too.
    rows = re.findall(r"(\S+ – \S+) \+([0-9.]+)%(?: [-+]?[0-9.]+%){5}", text)
    assert rows == list(zip(periods, published, strict=True))


def test_figures_run_from_each_funds_start_to_the_day_before():
    starts = {
        "006519": date(2018, 11, 7),
        "013799": date(2021, 11, 1),
        "015008": date(2022, 3, 10),
        "020985": date(2025, 3, 3),
        "040038": date(2012, 11, 26),
    }
    spans = {
        fund: (first, last)
        for model in (Nav, DailyIncome)
        for fund, first, last in model.objects.values_list("share_class__fund").annotate(Min("day"), Max("day"))
    }
    assert spans == {fund: (first, date(2025, 6, 17)) for fund, first in starts.items()}


def test_the_nav_drops_by_the_dividend():
    plans = DividendPlan.objects.all()
    assert len(plans) == 6
    for plan in plans:
        before = nav_by(plan.share_class_id, load_calendar().before(plan.record_on))
        drop = before - nav_by(plan.share_class_id, plan.record_on)
        assert abs(drop - plan.per_10_shares / 10) < Decimal("0.001")


def test_figures_are_the_same_supplied_day_by_day_or_at_once():
    def figures():
        return [
            set(Nav.objects.exclude(published_at=None).values_list("share_class", "day", "nav")),
            set(DailyIncome.objects.values_list("share_class", "day", "per_10k")),
        ]

    day_by_day = figures()
    execute("SET LOCAL session_replication_role = replica")  # The figures of posted runs are guarded.
    Nav.objects.all().delete()
    DailyIncome.objects.all().delete()
    supply_figures(date(2025, 6, 17), load_calendar())
    assert figures() == day_by_day


def test_the_history_holds_and_has_every_kind_of_business():
    assert verify() == []
    assert set(Confirmation.objects.filter(status="confirmed").values_list("type", flat=True)) == set(Business.values)
    assert set(Confirmation.objects.values_list("status", flat=True)) == set(Status.values)
    rejected = Confirmation.objects.filter(status="rejected")
    assert len(set(rejected.values_list("reason", flat=True))) >= 7
    assert rejected.count() < Confirmation.objects.count() / 10
    assert list(LargeDay.objects.values_list("fund", "run__trade_date")) == [("006519", date(2025, 5, 13))]
    assert not Account.objects.exclude(name__startswith="模拟").exists()


def test_the_investor_has_something_of_everything():
    account = User.objects.get(username="investor").account
    held = holdings_of(account, BUSINESS_DATE)
    assert {position.distributor.code for position in held} == {"000", "901"}
    [flagship] = [position for position in held if position.share_class.code == "015008"]
    assert {lot.is_redeemable for lot in flagship.lots} == {True, False}
    assert any(position.accrued > 0 for position in held)
    assert {each.method for each in Dividend.objects.filter(position__account=account)} == {"cash", "reinvest"}
    assert Deferral.objects.filter(account=account).count() == 1
    assert [each.reason for each in Confirmation.objects.filter(account=account, status="rejected")] == ["not_matured"]


def test_todays_transfers_wait_and_earlier_ones_were_made():
    waiting = Settlement.objects.filter(day__lte=BUSINESS_DATE, is_final=True, done_at=None)
    assert set(waiting.values_list("day", flat=True)) == {BUSINESS_DATE}
    assert {"fund", "distributor"} <= set(waiting.values_list("side", flat=True))


def test_direct_holders_have_been_paid_on_time_and_some_wait():
    alert = payout_alert(BUSINESS_DATE, load_calendar())
    assert alert.overdue.payouts == 0
    assert payable().exists()


def test_one_limit_is_breached_and_the_quarters_portfolio_is_public():
    found = [
        (each.fund_id, each.limit_id, each.suggested_cause, each.began_on, each.cure_by)
        for each in Breach.objects.all()
    ]
    assert found == [("015008", "one-issuer", "market", date(2025, 6, 16), date(2025, 6, 30))]
    page = text_of(in_english().get("/funds/015008/"))
    assert "As at 2025-03-31" in page
    assert "Five largest bonds" in page


def test_each_role_can_sign_in(rf):
    users = {role: authenticate(rf.post("/"), username=name, password=password) for role, name, password in SIGN_INS}
    assert {role: user.roles for role, user in users.items()} == {role: [role] for role in Role}
    assert users[Role.CUSTODIAN].custodian == Fund.objects.get(code="015008").custodian


def test_loading_again_changes_nothing():
    next_working_day()
    before = state()
    load_demo()
    assert state() == before


def test_the_first_day_needs_no_staff(django_capture_on_commit_callbacks):
    with django_capture_on_commit_callbacks() as queued:
        assert next_working_day() == date(2025, 6, 19)
    # One task for the bank's file of the morning, and one to clear the day.
    assert [callback.__qualname__.split(".")[0] for callback in queued] == ["receive", "nudge"]
    assert clock.now() == datetime(2025, 6, 19, 10, tzinfo=clock.BEIJING)
    assert Application.objects.latest("submitted_at").submitted_at <= clock.now()
    keep_clearing()
    assert last_posted_run().trade_date == BUSINESS_DATE
    assert last_posted_run().released_at


def test_the_second_day_says_at_each_step_whom_it_waits_for():
    operator, reviewer = (User.objects.get(username=name) for name in ("operator", "reviewer"))

    def assert_waits(cause, role):
        before = state()
        with pytest.raises(Refused, match=f"{cause}.*{role}"):
            next_working_day()
        assert state() == before
        assert re.search(f"{cause}.*Sign in as: {role}", text_of(in_english().get("/")))

    move_on(2)
    assert_waits("013799 has a large redemption on 2025-06-19", "Operator")
    large = current_run().large_days.get()
    figures = (large.base, large.net_redemption, large.requested)
    decision = propose(DecideLargeRedemption("013799", DECISION_DAY, *figures, Decimal("0.10"), False), operator)
    assert_waits("The decision on fund 013799 has been proposed", "Reviewer")
    approve(decision.pk, reviewer)
    keep_clearing()
    assert_waits("has exceptions", "Operator")
    posting = propose(PostRun(current_run().pk), operator)
    assert_waits("Posting the run of 2025-06-19 has been proposed", "Reviewer")
    approve(posting.pk, reviewer)
    keep_clearing()
    assert "investors don’t see it yet" in text_of(in_english().get("/"))

    move_on(1)
    assert last_posted_run().trade_date == date(2025, 6, 20)
    assert not Run.objects.filter(state="posted", released_at=None).exists()


@pytest.mark.parametrize(
    ("setting", "cause"), [({"closes_intake_at": None}, "has to be closed"), ({"posts_by_itself": False}, "be posted")]
)
def test_the_banner_follows_the_settings(setting, cause):
    Registrar.objects.update(**setting)
    move_on(1)
    assert f"{cause}. Sign in as: Operator" in text_of(in_english().get("/"))


def test_fast_clicks_are_caught_up_and_no_later_day_needs_staff():
    decide("013799", DECISION_DAY, accept=Decimal("0.10"), defer_holder_excess=True)
    for _ in range(12):
        next_working_day()
    keep_clearing()
    order_posting(current_run().pk)
    keep_clearing()
    assert (clock.today(), last_posted_run().trade_date) == (date(2025, 7, 4), date(2025, 7, 3))
    assert verify() == []


def test_a_nav_that_the_visitor_entered_is_verified_by_the_click():
    enter_figures(BUSINESS_DATE, {"006519-20250618": "1.2345"}, User.objects.get(username="publisher"))
    move_on(1)
    assert nav_by("006519", BUSINESS_DATE) == Decimal("1.2345")
    assert last_posted_run().trade_date == BUSINESS_DATE


def test_a_double_click_moves_one_day():
    assert [next_working_day(BUSINESS_DATE), next_working_day(BUSINESS_DATE)] == [date(2025, 6, 19)] * 2


def test_a_verified_nav_is_not_replaced():
    record_navs([("015008", BUSINESS_DATE, Decimal("1.2345"))], verified=True)
    next_working_day()
    assert nav_by("015008", BUSINESS_DATE) == Decimal("1.2345")


def test_it_stops_where_the_calendar_ends():
    calendar = load_calendar()
    last_day = calendar.before(date(max(calendar.years) + 1, 1, 1))
    assert (last_day - BUSINESS_DATE).days > 365
    clock.set_demo_time(datetime(last_day.year, last_day.month, last_day.day, 10, tzinfo=clock.BEIJING))
    with pytest.raises(Refused, match=f"can't go past {last_day}"):
        next_working_day()


def test_a_real_register_is_not_moved(settings):
    settings.DEMO = False
    with pytest.raises(Refused, match="Only the demo"):
        next_working_day()


def test_the_demos_events_have_their_notices():
    from_events = Notice.objects.exclude(event="")
    kinds = {"deferral", "dividend", "effective", "fee_change", "opening", "restriction"}
    assert kinds <= set(from_events.values_list("kind", flat=True))


def test_the_board_opens_with_one_late_duty_and_a_few_due_soon():
    duties = Board(BUSINESS_DATE).duties()
    assert sum(duty.state == "late" for duty in duties) == 1
    assert 2 <= sum(duty.state == "soon" for duty in duties) <= 10
