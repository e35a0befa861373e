from datetime import date, datetime
from decimal import Decimal

import pytest

from core import clock
from core.approvals import approve, propose
from core.models import Approval
from core.problems import Refused
from custody.fees.accrual import month_fees
from custody.payouts.collecting import collect_payouts
from custody.payouts.standing import is_held, owed, total_of
from custody.registers import registers_of
from funds.models import DividendPlan, Fund, Notice
from funds.operations import load_calendar, record_incomes, record_navs
from mingce.demo.rare import liquidation as scene
from registry.changes.liquidation import PayLiquidation
from registry.clearing import clear_day
from registry.clearing.decisions import decide
from registry.disclosure.board import Board
from registry.disclosure.closes import record_closes
from registry.disclosure.drafts import draft_notices
from registry.freezes import lift_freeze, place_freeze
from registry.models import AdjustmentLine, FundClose, Instalment, Plan, Position
from registry.navs.figures import figures_of
from registry.plans import pause_plan, place_instalments, set_up_plan
from registry.rare.liquidation.paying import pay_round
from registry.rare.liquidation.stopping import call_off, stop_dealing
from registry.returns.portfolio import portfolio_of
from registry.statements.making import make_statements
from registry.statements.periods import Period
from registry.transfers import TransferOrder, transfer_shares
from registry.verify import verify
from tests.office import MONEY_MARKET, PRICED, Office, outcomes_of
from tests.web.cast import in_english, person, signed_in, text_of

FUND, MONDAY, TUESDAY, FRIDAY = "015008", date(2025, 6, 9), date(2025, 6, 10), date(2025, 6, 13)
WEDNESDAY = date(2025, 6, 11)
pytestmark = pytest.mark.usefixtures("db", "english")


@pytest.fixture(autouse=True)
def on_wednesday(monkeypatch):
    monkeypatch.setattr(clock, "now", lambda: datetime(2025, 6, 11, 10, tzinfo=clock.BEIJING))


def clear_without(office, *codes):
    day = office.day
    record_navs([(code, day, Decimal(1)) for code in PRICED if code not in codes], verified=True)
    record_incomes([(code, day, Decimal("0.5")) for code in MONEY_MARKET if code not in codes], verified=True)
    clear_day(day)


def stopped_office():
    """Worth 3 x 1,250,000 + 12,500 + 24,000 = 3,786,500 on Monday, its last dealing day. Tuesday is cleared too."""
    office = Office(("1", "015008", "10000"), ("2", "015009", "20000"))
    stop_dealing(FUND, "meeting", MONDAY, MONDAY)
    record_navs([("015008", MONDAY, Decimal("1.25")), ("015009", MONDAY, Decimal("1.20"))], verified=True)
    for _day in range(2):
        clear_without(office, "015008", "015009")
    return office


def pay(amount, fund=FUND, is_last=False):
    """The cash that was posted, by account."""
    number = pay_round(fund, Decimal(amount), FRIDAY, is_last=is_last).number
    lines = AdjustmentLine.objects.filter(posting__adjustment__source=f"{fund}:{number}")
    cash = dict(lines.values_list("position__account", "cash"))
    assert sum(cash.values()) == Decimal(amount)
    return {account: str(each) for account, each in cash.items()}


def test_two_rounds_go_by_each_class_s_nav_and_the_last_cancels_the_shares():
    office = stopped_office()
    large = {"W1": "625000.00", "W2": "625000.00", "W3": "625000.00"}
    assert pay("1893250.00") == {"1": "6250.00", "2": "12000.00", **large}
    assert portfolio_of("1", FRIDAY).value == Decimal("6250.00")
    transfer_shares(TransferOrder("inheritance", "2", "000", "015009", Decimal(20000), "3", "000", "A will"))
    # 3,301.2016, 6,338.3071 and 330,120.1637: two fen are left, for the largest remainders.
    large = {"W1": "330120.17", "W2": "330120.16", "W3": "330120.16"}
    assert pay("1000000.00", is_last=True) == {"1": "3301.20", "3": "6338.31", **large}
    assert not Position.objects.filter(share_class__fund=FUND, shares__gt=0).exists()
    assert Fund.objects.get(code=FUND).wound_up_on == date(2025, 6, 11)
    with pytest.raises(Refused, match="was wound up on 2025-06-11"):
        pay("1.00")
    clear_without(office, "015008", "015009")

    notices = [each for each in draft_notices(FRIDAY) if each.kind == Notice.Kind.LIQUIDATION]
    assert [each.event.split(":")[2] for each in notices] == ["2025-06-09", "round-1", "round-2", "closed"]
    assert "Paid to class 015009 (yuan): 12,000.00" in notices[1].body_en
    assert "Paid in all rounds (yuan): 2,893,250.00" in notices[3].body_en
    assert "was wound up on 2025-06-11" in text_of(in_english().get("/funds/015009/"))
    position = Position.objects.get(account="1")
    page = text_of(signed_in("investor", account="1").get(f"/portal/holdings/{position.pk}/"))
    assert "was wound up on 2025-06-11" in page
    assert verify() == []


def test_what_falls_to_frozen_shares_is_held_after_they_are_cancelled():
    office, court = stopped_office(), {"authority": "A court", "reference": "1"}
    part = place_freeze("freeze", "1", distributor="000", share_class=FUND, shares=Decimal(4000), **court)
    place_freeze("freeze", "2", **court)
    pay("3786500.00", is_last=True)
    clear_without(office, "015008", "015009")
    collect_payouts()

    def held():
        return [(each.account, str(each.amount)) for each in owed().filter(is_held()).order_by("account")]

    assert total_of(owed()).amount == Decimal("3786500.00")
    assert held() == [("1", "5000.00"), ("2", "24000.00")]
    lift_freeze(part.pk)
    assert held() == [("2", "24000.00")]
    assert verify() == []


def test_every_way_in_stops_and_what_is_deferred_lapses():
    office = Office(("1", "015009", "1000"), ("2", "006520", "1000"))
    stop_dealing(FUND, "too_small", MONDAY, MONDAY)
    monday = datetime(2025, 6, 9, 9, tzinfo=clock.BEIJING)
    with pytest.raises(Refused, match="stopped dealing for good"):
        set_up_plan(None, "late", "3", "015009", Decimal(100), "weekly", 2, monday)
    call_off(FUND, MONDAY)
    plans = [set_up_plan(None, serial, "3", "015009", Decimal(100), "weekly", 2, monday) for serial in "ab"]
    pause_plan(None, plans[1].pk, monday)
    stop_dealing(FUND, "too_small", MONDAY, MONDAY)
    large = office.apply("W1", "redeem", FUND, "900000")
    decide(FUND, MONDAY, accept=Decimal("0.10"), defer_holder_excess=False)
    office.clear()
    with pytest.raises(Refused, match="Release the run of 2025-06-10 first"):
        pay("1.00")
    with pytest.raises(Refused, match="no longer be called off"):
        call_off(FUND, TUESDAY)

    orders = [
        office.apply("3", "purchase", "015009", "1000"),
        office.apply("1", "redeem", "015009", "1000"),
        office.apply("2", "convert", "006520", "1000", to_class="015009"),
        office.apply("1", "convert", "015009", "1000", to_class="006520"),
    ]
    assert place_instalments(datetime(2025, 6, 10, 9, tzinfo=clock.BEIJING)) == Instalment.objects.count() == 0
    assert list(Plan.objects.values_list("state", flat=True)) == ["ended", "ended"]
    clear_without(office, "015008", "015009")
    assert [outcomes_of(order) for order in orders] == [[("rejected", "wound_up", None)]] * 4
    assert outcomes_of(large) == [("partial", "large_redemption", "300100.00"), ("rejected", "wound_up", None)]
    assert pay("2700900.00", is_last=True)["W1"] == "699900.00"
    assert verify() == []


def test_accrued_income_counts_and_no_more_is_earned_or_awaited():
    office = Office(("1", "040038", "20000"))
    stop_dealing("040038", "contract", MONDAY, MONDAY)
    office.apply("2", "purchase", "040038", "20000")
    office.clear(per_10k="0.5000")
    clear_without(office, *MONEY_MARKET)
    assert Position.objects.get(account="1").accrued == Decimal("1.00")
    large = dict.fromkeys(["W1", "W2", "W3"], "1000050.00")
    assert pay("3040151.00", "040038", is_last=True) == {"1": "20001.00", "2": "20000.00", **large}
    assert set(Position.objects.filter(share_class="040038").values_list("shares", "accrued")) == {(0, 0)}
    assert verify() == []


def test_it_raises_no_more_duties_but_the_custodian_is_owed_the_register():
    office, later, calendar = stopped_office(), date(2026, 5, 6), load_calendar()
    funds = Fund.objects.filter(code=FUND)
    assert FUND not in {each.share_class.fund_id for each in figures_of(TUESDAY, calendar)}
    duties = [(each.group, each.about) for each in Board(later).duties() if each.fund.code == FUND]
    assert duties == [("ad_hoc", MONDAY)]
    june, july = (month_fees(funds.get(), date(2025, month, 1), calendar, later) for month in (6, 7))
    assert (june.days[-1].day, june.last, july.days) == (MONDAY, MONDAY, [])
    assert [(each.day, each.occasion) for each in registers_of(funds, later)] == [(TUESDAY, "termination")]
    record_closes()
    assert list(FundClose.objects.filter(fund=FUND).order_by("day").values_list("small_days", flat=True)) == [1, 0]
    clear_without(office, "015008", "015009")
    assert make_statements(["1"], Period(TUESDAY, date(2025, 6, 11)), FRIDAY)[0].is_final
    assert "is being wound up" in text_of(in_english().get("/funds/015008/"))
    assert in_english().get("/api/v1/funds/015008/").json()["last_dealing_on"] == "2025-06-09"


def test_the_demo_s_proposal_changes_nothing_until_it_is_approved():
    Office()
    person("operator", username="operator")
    scene.play(MONDAY)
    assert not Fund.objects.exclude(last_dealing_on=None).exists()
    approve(Approval.objects.get().pk, person("reviewer"))
    assert Fund.objects.get(code=scene.FUND).last_dealing_on == date(2025, 6, 16)


def test_what_makes_no_sense_is_refused_and_a_moved_register_makes_an_approval_stale():
    stopped_office()
    DividendPlan.objects.create(share_class_id="006519", record_on=FRIDAY, per_10_shares=1)
    for code, day, cause in [
        (FUND, FRIDAY, "set already"),
        ("013799", MONDAY, "working day from 2025-06-10"),
        ("013799", date(2025, 6, 14), "working day"),
        ("006519", TUESDAY, "has a dividend on 2025-06-13"),
    ]:
        with pytest.raises(Refused, match=cause):
            stop_dealing(code, "meeting", day, TUESDAY)
    for amount, day, field in [("0", FRIDAY, "amount"), ("0.001", FRIDAY, "amount"), ("1", WEDNESDAY, "pays_on")]:
        with pytest.raises(Refused, match=field):
            pay_round(FUND, Decimal(amount), day, is_last=False)
    approval = propose(PayLiquidation(FUND, Decimal(100000), FRIDAY, is_last=False), person("operator"))
    transfer_shares(TransferOrder("inheritance", "2", "000", "015009", Decimal(20000), "3", "000", "A will"))
    with pytest.raises(Refused, match="Things have changed"):
        approve(approval.pk, person("reviewer"))
    assert verify() == []
