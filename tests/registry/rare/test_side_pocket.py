from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse

from core import clock
from core.approvals import approve, propose
from core.problems import BadInput, Refused
from custody.models import CashItem, Payout
from custody.payouts.collecting import collect_payouts
from custody.settlement.checks import CHECKS as SETTLEMENT_CHECKS
from custody.settlement.gathering import settle_runs
from funds.models import Nav, Notice, Restriction
from funds.operations import load_terms, record_navs
from registry.changes.side_pockets import CloseSidePocket, PayDisposal
from registry.clearing import clear_day
from registry.disclosure.closes import record_closes
from registry.disclosure.drafts import draft_notices
from registry.freezes import lift_freeze, place_freeze
from registry.inbox.kinds import wording_of
from registry.inbox.sweeps import plan_sweeps, sweep_on
from registry.ledger import fund_shares
from registry.models import AdjustmentLine, Distributor, FundClose, Message, Position, Registrar, SidePocket
from registry.orders.placing import Instruction, WouldBeRejected, place_holder_order
from registry.rare.liquidation.paying import pay_round
from registry.rare.liquidation.stopping import stop_dealing
from registry.rare.side_pocket.classes import side_classes
from registry.statements.making import make_statements
from registry.statements.periods import Period
from registry.transfers import TransferOrder, transfer_shares
from registry.verify import CHECKS, verify
from tests.office import FIRST_DAY, FUNDS, outcomes_of
from tests.registry.exchange.outbound.told import shown
from tests.registry.rare.pocketed import OPENING, SIDE_A, SIDE_C, A, C, SmallOffice, opening
from tests.web.api.clients import investor_client
from tests.web.cast import person, signed_in, text_of

FRIDAY = date(2025, 6, 13)


@pytest.fixture
def office(db, settings, english):
    settings.DEMO = True
    return SmallOffice("015008")


def agreed(change):
    approve(propose(change, person("operator")).pk, person("reviewer"))


def sale(proceeds, costs="0"):
    return PayDisposal(SidePocket.objects.get().pk, "Sold at 60", FIRST_DAY, Decimal(proceeds), Decimal(costs), FRIDAY)


def assert_all_holds():
    settle_runs()
    collect_payouts()
    assert verify({**CHECKS, **SETTLEMENT_CHECKS}) == []


def freeze(account, code, shares, at="000"):
    position = {"distributor": at, "share_class": code, "shares": Decimal(shares)}
    return place_freeze("freeze", account, authority="A court", reference="1", **position)


def held(code):
    return dict(Position.objects.filter(share_class=code, shares__gt=0).values_list("account", "shares"))


def test_the_activation_days_buyer_gets_no_side_shares_and_its_redeemer_keeps_them(office):
    office.apply("4", "purchase", C, "880")
    office.apply("2", "redeem", A, "1000")
    agreed(OPENING)
    office.clear()

    assert (held(A), held(C)) == ({"1": 2000}, {"3": 1000, "4": 1000})
    assert (held(SIDE_A), held(SIDE_C)) == ({"1": 2000, "2": 1000}, {"3": 1000})
    assert side_classes(A, FIRST_DAY) == [SIDE_A, SIDE_C]
    assert fund_shares()[A] == 4000
    record_closes()
    close = FundClose.objects.get(fund=A)
    assert (close.shares, close.net_assets) == (4000, 3760)
    # The terms can still be stored, though they don't list the side classes.
    load_terms((FUNDS / f"{A}.toml").read_bytes(), applies_from=FRIDAY)
    assert_all_holds()


def test_a_large_redemption_is_judged_on_the_main_pocket(office):
    agreed(OPENING)
    office.clear()
    office.apply("1", "redeem", A, "500")  # 12.5% of the main shares, and 6.25% with the side shares.
    office.price()
    with pytest.raises(Refused, match="has a large redemption"):
        clear_day(office.day)


def test_dealing_in_the_pocket_is_rejected_and_no_run_waits_for_it(office):
    agreed(OPENING)
    orders = [
        office.apply("1", "purchase", SIDE_A, "100"),
        office.apply("1", "redeem", SIDE_A, "100"),
        office.apply("1", "convert", SIDE_A, "100", to_class="015008"),
        office.apply("1", "convert", A, "100", to_class=SIDE_C),
        office.apply("1", "dividend_method", SIDE_A, method="reinvest"),
    ]
    with pytest.raises(WouldBeRejected, match="Side-pocket"):
        place_holder_order(None, "1", Instruction("redeem", SIDE_A, shares=Decimal(1)), "web-1")
    Restriction.objects.create(fund_id=A, kind="size_cap", starts_on=FIRST_DAY, ends_on=FRIDAY, limit=4000)
    within_the_cap = office.apply("4", "purchase", C, "88")
    office.clear()

    assert [outcomes_of(each) for each in orders] == [[("rejected", "side_pocket", None)]] * 5
    assert outcomes_of(within_the_cap) == [("confirmed", "", "100.00")]
    assert_all_holds()
    assert list(CashItem.objects.filter(share_class=SIDE_A, kind__contains="refund").values_list("amount")) == [(-100,)]


def test_a_holder_of_side_shares_can_buy_and_they_count_towards_no_holder_limit(office):
    agreed(OPENING)
    # Of 4,000 main shares it holds 1,000. Another 1,500 make 45%, and with its side shares they would make 64%.
    under_the_limit = office.apply("3", "purchase", C, "1320")
    office.clear()

    assert outcomes_of(under_the_limit) == [("confirmed", "", "1500.00")]
    assert_all_holds()


def test_a_conversions_target_is_checked_ahead_of_a_frozen_account(office):
    agreed(OPENING)
    place_freeze("freeze", "1", authority="A court", reference="1")
    orders = [office.apply("1", "convert", A, "100", to_class=code) for code in (SIDE_C, "999999", "015008")]
    office.clear()

    assert [outcomes_of(each)[0][1] for each in orders] == ["side_pocket", "unknown_class", "frozen_account"]


def test_disposals_are_paid_to_the_fen_and_the_pocket_is_closed(office):
    agreed(OPENING)
    office.clear()
    agreed(sale("1010", costs="10"))
    # 3,600 : 1,100 gives 765.96 and 234.04, and class A's part goes 2 : 1.
    paid = AdjustmentLine.objects.exclude(cash=0).order_by("id").values_list("position__account", "cash")
    assert [(account, str(cash)) for account, cash in paid] == [("1", "510.64"), ("2", "255.32"), ("3", "234.04")]

    transfer_shares(TransferOrder("inheritance", "2", "000", SIDE_A, Decimal(1000), "5", "000", evidence="A will"))
    closing = CloseSidePocket(SidePocket.objects.get().pk)
    second = propose(sale("0.05"), person("operator"))
    with pytest.raises(Refused, match="waiting"):
        closing.check()
    approve(second.pk, person("reviewer"))
    assert [(account, str(cash)) for account, cash in paid.all()[3:]] == [("1", "0.03"), ("3", "0.01"), ("5", "0.01")]

    agreed(closing)
    assert held(SIDE_A) == held(SIDE_C) == {}
    assert side_classes(A, office.day) == []
    with pytest.raises(Refused):
        sale("1").check()
    draft_notices(clock.today())
    bodies = [each.body_en for each in Notice.objects.filter(kind="side_pocket").order_by("id")]
    assert len(bodies) == 4
    assert "20.00%" in bodies[0]
    assert "2.5532" in bodies[1]
    chinese = Notice.objects.get(body_en=bodies[1]).body
    assert "每 10 份侧袋份额支付（元） 906519：2.5532" in chinese
    assert "红" not in chinese  # It is no dividend.
    assert "1,000.05" in bodies[3]
    assert_all_holds()
    assert sum(Payout.objects.values_list("amount", flat=True)) == Decimal("1000.05")


def test_from_half_of_the_fund_dealing_is_suspended(office):
    opening(book_value=Decimal("2349.99")).check()
    half = opening(book_value=Decimal(2350))
    with pytest.raises(BadInput, match="suspended_until"):
        half.check()
    agreed(replace(half, suspended_until=FRIDAY))
    orders = [office.apply("4", "purchase", C, "100"), office.apply("1", "redeem", A, "100")]
    office.clear(navs=())
    assert [outcomes_of(each) for each in orders] == [[("rejected", "suspended", None)]] * 2

    # Wound up from there, it needs the NAV that the run did without. Side shares are no part of that.
    stop_dealing(A, "meeting", FIRST_DAY, office.day)
    office.clear(navs=())
    with pytest.raises(Refused, match="no verified NAV for 2025-06-09"):
        pay_round(A, Decimal(2350), FRIDAY, is_last=False)
    record_navs([(A, FIRST_DAY, Decimal("0.6")), (C, FIRST_DAY, Decimal("0.55"))], verified=True)
    assert pay_round(A, Decimal(2350), FRIDAY, is_last=False).cash == [1200, 600, 550]
    assert "Shares held 4,000.00" in text_of(signed_in("auditor").get(f"/console/liquidations/{A}/"))
    assert_all_holds()


def test_what_cannot_be_done_is_refused_by_its_field(office):
    def fields(change):
        with pytest.raises(BadInput) as refusal:
            change.check()
        return [each.field for each in refusal.value.problems]

    assert fields(opening(opens_on=FRIDAY, assets=" ", book_value=Decimal(4701))) == [
        "opens_on",
        "assets",
        "book_value",
    ]
    assert fields(opening(codes={A: "015008", C: "12"})) == [f"code_{A}", f"code_{C}"]
    assert fields(opening(codes={A: SIDE_A, C: SIDE_A}, suspended_until=FRIDAY)) == ["suspended_until", f"code_{C}"]
    agreed(OPENING)
    late = replace(sale("10", costs="10"), disposed_on=FRIDAY, pays_on=date(2025, 6, 14))
    assert fields(late) == ["disposed_on", "costs", "pays_on"]
    freeze("1", SIDE_A, 1)
    with pytest.raises(Refused, match="frozen"):
        CloseSidePocket(SidePocket.objects.get().pk).check()


def test_a_pocket_that_is_approved_after_its_day_was_cleared_is_refused(office):
    waiting = propose(OPENING, person("operator"))
    office.clear()
    with pytest.raises(Refused, match="2025-06-10"):
        approve(waiting.pk, person("reviewer"))
    assert not SidePocket.objects.exists()


def test_the_reviewer_sees_each_holder_a_freeze_and_a_nav_that_came_in_meanwhile(office):
    freeze("1", A, 500)
    waiting, reviewer = propose(OPENING, person("operator")), signed_in("reviewer")
    page = text_of(reviewer.get(f"/console/approvals/{waiting.pk}/"))
    assert f"1 000 {SIDE_A} +2,000.00" in page
    assert "to be frozen too — 1 " in page
    office.price(navs=("1.2", "1.1"))
    with pytest.raises(Refused, match="Things have changed"):
        approve(waiting.pk, reviewer.user)
    assert f"{A}: 1.2000" in [each.after for each in OPENING.compare()]


def test_classes_share_a_disposal_by_their_corrected_navs(office):
    Nav.objects.filter(share_class=C).update(corrected=Decimal("1.4"))
    agreed(OPENING)
    # 3,600 : 1,400.
    assert [line.cash for line in sale("1000").adjustment_lines()] == [480, 240, 280]


def test_cash_is_due_no_sooner_than_it_can_settle(office):
    agreed(OPENING)
    office.clear()
    settle_runs()
    with pytest.raises(BadInput, match="from 2025-06-11 to 2026-06-11"):
        replace(sale("10"), pays_on=office.day).check()
    agreed(replace(sale("10"), pays_on=date(2025, 6, 11)))
    assert_all_holds()
    assert set(CashItem.objects.values_list("settlement__day")) == set(Payout.objects.values_list("due_on"))


def test_a_mistyped_year_of_payment_is_refused(office):
    agreed(OPENING)
    with pytest.raises(BadInput, match="to 2026-06-10"):
        replace(sale("10"), pays_on=date(2026, 6, 12)).check()


def test_the_previews_cut_the_part_to_two_decimals_and_question_unlikely_sums(office):
    operator = signed_in("operator")

    def preview(address, **fields):
        return text_of(operator.post(address, {"preview": "", **fields}))

    form = {"opens_on": FIRST_DAY, "assets": "A bond", "grounds": "Agreed", f"code_{A}": SIDE_A, f"code_{C}": SIDE_C}
    address = reverse("console:side-pocket-open", args=[A])
    # 2,349.99 of 4,700.00 is 49.9997…%.
    page = preview(address, **form, book_value="2349.99", net_assets="4700")
    assert "Part of the net assets 49.99% " in page
    assert "Check the" not in page
    assert "worth ¥4,700.00 at their last NAVs" in preview(address, **form, book_value="2400", net_assets="47000")

    agreed(opening(book_value=Decimal(1000)))
    pocket = SidePocket.objects.get().pk
    assert "21.27% " in text_of(operator.get(reverse("console:side-pocket", args=[pocket])))
    assert sale("10").subject() == CloseSidePocket(pocket).subject() == f"{A} 2025-06-09"
    form, address = {"sold": "It", "disposed_on": FIRST_DAY}, reverse("console:side-pocket-pay", args=[pocket])
    assert "Check the" not in preview(address, **form, pays_on=FRIDAY, proceeds="1050")
    assert "book value, ¥1,000.00" in preview(address, **form, pays_on=FRIDAY, proceeds="1050.01")


def test_a_pocket_reaches_its_distributor_and_a_frozen_holder_and_outlasts_dealing(office):
    Registrar.objects.update(code="H0")
    Distributor.objects.create(code="301")
    person("investor", account="1")
    transfer_shares(TransferOrder("custody", "1", "000", A, Decimal(2000), "1", "301"))
    stop_dealing(A, "meeting", FIRST_DAY, FIRST_DAY)
    agreed(OPENING)
    names = "BusinessCode FundCode ConfirmedVol ConfirmedAmount FrozenBalance"
    assert shown(office.clear(), "301", names)[1:] == [f"144 {SIDE_A} 2000 0 0"]

    court = freeze("1", SIDE_A, 500, at="301")
    agreed(sale("1000"))
    # A quarter of 510.64 is held back.
    assert shown(office.clear(navs=()), "301", names)[0] == f"144 {SIDE_A} 0 382.98 127.66"
    plan_sweeps(office.day)
    while sweep_on():
        pass
    assert wording_of(Message.objects.filter(kind="adjustment").latest("id")).body.splitlines()[1:] == [
        "382.98 yuan are due to you on 2025-06-13.",
        "127.66 yuan are held back for you until the freeze ends.",
    ]

    with pytest.raises(Refused, match="Close it before the last round"):
        pay_round(A, Decimal(3760), FRIDAY, is_last=True)
    assert_all_holds()
    lift_freeze(court.pk)
    agreed(CloseSidePocket(SidePocket.objects.get().pk))
    pay_round(A, Decimal(3760), FRIDAY, is_last=True)
    assert shown(office.clear(navs=()), "301", names)[:3] == [
        f"145 {SIDE_A} 2000 0 0",
        f"150 {A} 0 1920 0",
        f"150 {A} 2000 0 0",
    ]
    assert_all_holds()
    received = CashItem.objects.filter(side="distributor", distributor="301").values_list("settlement__day", "amount")
    assert ({day for day, _cash in received}, -sum(cash for _day, cash in received)) == ({FRIDAY}, Decimal("2430.64"))


def test_a_holder_sees_it_apart_and_the_public_does_not(office):
    agreed(OPENING)
    office.clear()
    agreed(sale("1000"))
    office.clear()

    [statement] = make_statements(["1"], Period(FIRST_DAY, date(2025, 6, 10)), clock.today())
    totals = statement.totals
    assert (totals.closing_value, totals.money_out, totals.profit) == (1920, Decimal("510.64"), Decimal("30.64"))
    assert statement.is_final
    assert [(line.closing.shares, line.closing.nav) for line in statement.lines if line.share_class == SIDE_A] == [
        (2000, None)
    ]

    holder = signed_in("investor", account="1")
    main, side = text_of(holder.get("/portal/")).split("Side pockets")
    assert "1,920.00" in main
    assert SIDE_A not in main
    assert "2,000.00 510.64" in side
    position = Position.objects.get(account="1", share_class=SIDE_A)
    assert holder.get(reverse("portal:position", args=[position.pk]))["Location"] == "/portal/#side-pockets"
    for page in (reverse("portal:redeem"), reverse("portal:maturities"), "/", "/api/v1/funds/"):
        assert SIDE_A not in holder.get(page, follow=True).text
    assert holder.get(f"/funds/{SIDE_A}/").status_code == 404
    rows = investor_client().get("/api/v1/investor/holdings/").json()["results"]
    assert [(row["is_side_pocket"], row["redeemable"], row["value"]) for row in rows] == [
        (False, "2000.00", "1920.00"),
        (True, "0.00", None),
    ]
