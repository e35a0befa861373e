"""Closing 2020-01-31 at short notice. Dates are counted by hand."""

from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.db import DatabaseError, transaction

from core.approvals import approve, propose
from core.problems import BadInput
from custody.instructions import operations
from custody.instructions.payables import payables
from custody.models import BankAccount, Breach, FeeBill, Payout, RegisterDelivery, Settlement
from custody.settlement.checks import CHECKS
from funds.models import DailyIncome, DividendPlan, Fund, Notice, Restriction, ShareClass
from funds.operations import load_calendar
from registry.changes.business import CalendarChange
from registry.clearing import decide
from registry.clearing.posting import post_run
from registry.clearing.tasks import run_trial
from registry.closures import closures_of, preview_closures, set_closures
from registry.disclosure.drafts import draft_notices
from registry.inbox.kinds import wording_of
from registry.models import Accrual, Application, Confirmation, Dividend, Entry, Message, Payment, Run
from registry.navs.figures import Finality, figure_of, figures_of
from registry.plans import place_instalments
from registry.rare.liquidation.stopping import stop_dealing
from registry.verify import verify
from tests.spring_festival import BOND, CLOSED, EVE, MONDAY, MONEY, SpringFestival, at
from tests.web.cast import person, signed_in, text_of


@pytest.fixture
def office(db, settings, english):
    settings.DEMO = True
    return SpringFestival()


def february(day):
    return date(2020, 2, day)


def listed(moves):
    return {(move.what, move.fund, f"{move.before:%m-%d}", f"{move.after:%m-%d}", move.count) for move in moves}


def income_days():
    rows = Accrual.objects.filter(position__account="3", posting__run__state="posted").order_by("id")
    return [row.first_day + timedelta(offset) for row in rows for offset in range(len(row.earned))]


def assert_goes_on(office):
    """Through Monday's run, each calendar day has earned once, and January's income has been carried once."""
    while office.day <= MONDAY:
        office.clear()
    office.settle()
    assert income_days() == [date(2020, 1, 21) + timedelta(offset) for offset in range(14)]
    assert Entry.objects.filter(position__account="3", kind="carry", posting__run__state="posted").count() == 1
    done = Confirmation.objects.get(application=office.order)
    assert (done.trade_date, done.confirmed_on, done.status) == (MONDAY, february(4), "confirmed")
    assert verify() == verify(CHECKS) == []


def test_all_that_rests_on_the_day_moves(office):
    fund = Fund.objects.get(code=BOND)
    Payment.objects.create(application=office.order, trade_date=CLOSED, account="4")
    plan = DividendPlan.objects.create(share_class_id=BOND, per_10_shares="0.1", record_on=CLOSED, paid_on=MONDAY)
    Restriction.objects.create(fund=fund, kind="no_conversion", starts_on=EVE, ends_on=EVE)
    bill = FeeBill.objects.create(
        fund=fund, month=date(2020, 1, 1), kind="custody", amount=80, due_on=february(7), billed_at=at(EVE)
    )
    december = FeeBill.objects.create(
        fund=fund, month=date(2019, 12, 1), kind="custody", amount=90, due_on=CLOSED, billed_at=at(EVE)
    )
    # Ten working days from the 22nd.
    breach = Breach.objects.create(fund=fund, limit_id="x", began_on=date(2020, 1, 22), grace_ends_on=february(12))
    RegisterDelivery.objects.create(fund=fund, day=date(2020, 1, 22), occasion="request", asked_on=EVE)

    moves = preview_closures(2020, office.closures)
    assert listed(moves) == {
        ("Confirmation date of orders", BOND, "01-31", "02-03", 1),
        ("Trade date of orders", BOND, "01-31", "02-03", 1),
        ("Trade date of purchases that await payment", "", "01-31", "02-03", 1),
        ("Next instalment of regular plans", BOND, "01-31", "02-03", 1),
        ("Maturity of shares", BOND, "01-31", "02-03", 1),
        ("Record date of a dividend", BOND, "01-31", "02-03", 1),
        ("Payment date of a dividend", BOND, "02-03", "02-04", 1),
        ("Days of money-market income, by the run that credits them", MONEY, "01-31", "01-23", 3),
        ("Day on which a restriction is lifted", BOND, "01-31", "02-03", 1),
        ("Deadline for publishing figures", MONEY, "02-01", "02-04", 3),
        ("Date of the next confirmation files for distributors", "", "01-31", "02-03", 1),
        ("Settlement with the fund", BOND, "01-31", "02-03", 1),
        ("Settlement with distributors", "", "01-31", "02-03", 1),
        ("Last day for paying money to holders", BOND, "02-06", "02-07", 1),
        ("Due date of a fee", BOND, "01-31", "02-03", 1),
        ("End of a breach's grace", BOND, "02-12", "02-13", 1),
        ("Due date of a register of holders", BOND, "02-06", "02-07", 1),
    }
    assert Application.objects.get(pk=office.order.pk).trade_date == CLOSED

    revision = set_closures(2020, office.closures)
    assert (revision.closed, revision.moves) == ([CLOSED], [move.kept() for move in moves])
    for row in (office.order, plan, bill, december, breach):
        row.refresh_from_db()
    assert office.order.trade_date == Payment.objects.get(pk=office.order.pk).trade_date == MONDAY
    assert (plan.record_on, plan.paid_on) == (MONDAY, february(4))
    assert (bill.due_on, december.due_on, breach.grace_ends_on) == (february(7), MONDAY, february(13))
    assert list(Payout.objects.values_list("due_on", "amount")) == [(february(7), 1000)]
    assert set(Settlement.objects.values_list("day", "amount")) == {(MONDAY, 1000), (MONDAY, -1000)}

    told = {each.account_id: wording_of(each).body for each in Message.objects.filter(kind="calendar")}
    assert set(told) == set("12456789")
    assert told["4"].splitlines()[:2] == [
        "The exchanges are closed on 2020-01-31, so no orders are dealt or paid then.",
        "汇安短债 · Trade date of orders: moves from 2020-01-31 to 2020-02-03",
    ]
    assert "Last day for paying money to holders: moves from 2020-02-06 to 2020-02-07" in told["1"]
    assert "Maturity of shares" in told["2"]
    assert "Maturity of shares" not in told["1"]
    assert len(told["2"]) > 300
    assert " ".join(told["2"].split()) in text_of(signed_in("investor", account="2").get("/portal/messages/"))
    draft_notices(date(2020, 1, 27))
    notices = dict(Notice.objects.filter(event__startswith="calendar:").values_list("fund", "body_en"))
    assert set(notices) == {BOND, MONEY}
    assert "- Record date of a dividend: moves from 2020-01-31 to 2020-02-03" in notices[BOND]
    assert "dividend" not in notices[MONEY]

    Payment.objects.update(received_at=at(MONDAY))
    assert place_instalments(at(CLOSED)) == 0
    assert place_instalments(at(MONDAY)) == 2  # The instalments of the 24th and the 31st.
    assert_goes_on(office)
    assert Confirmation.objects.get(application=office.waiting).confirmed_on == MONDAY
    paid = Dividend.objects.get(position__account="2")
    assert (paid.record_on, paid.cash) == (MONDAY, Decimal("50.00"))
    assert Payout.objects.get(account="2").due_on == february(4)


@pytest.mark.parametrize(("is_posted", "state"), [(False, "discarded"), (True, "reversed")])
def test_a_run_that_is_not_released_is_cleared_again(office, is_posted, state):
    office.price()
    run = run_trial(EVE)
    if is_posted:
        post_run(run.pk)
    assert run.confirmed_on == CLOSED
    set_closures(2020, office.closures)
    assert Run.objects.get(pk=run.pk).state == state
    assert_goes_on(office)
    assert Confirmation.objects.get(application=office.waiting).confirmed_on == MONDAY


def test_a_holder_is_told_of_a_deferred_redemption_that_moves_past_the_last_dealing_day(office):
    office.apply("7", "redeem", BOND, 500_000, if_large="defer")
    decide(BOND, EVE, accept=Decimal("0.10"), defer_holder_excess=False)
    office.clear()
    stop_dealing(BOND, "meeting", CLOSED, date(2020, 1, 27))
    set_closures(2020, office.closures)
    body = wording_of(Message.objects.get(kind="calendar", account="7")).body
    assert "will be rejected" in body and "You need do nothing" not in body


def test_a_released_run_stands_and_the_next_takes_up_from_it(office):
    office.apply("7", "redeem", BOND, 500_000, if_large="defer")
    decide(BOND, EVE, accept=Decimal("0.10"), defer_holder_excess=False)
    office.clear()
    office.settle()
    fund = Fund.objects.get(code=BOND)
    BankAccount.objects.bulk_create(
        BankAccount(fund=fund, use=use, name="Test", bank="Test", number=f"0000000{serial}")
        for serial, use in enumerate(BankAccount.Use.values)
    )
    [owed] = payables(Fund.objects.all())
    assert owed.due_at.date() == CLOSED
    instruction = operations.draft(fund, owed.source, owed.source_id, person("operator"), at(EVE))

    assert listed(preview_closures(2020, office.closures)) >= {
        ("Confirmation date of the posted run, which can't be reversed and stands", "", "01-31", "01-31", 1),
        ("Trade date of deferred redemptions", BOND, "01-31", "02-03", 1),
        ("Days of money-market income, by the run that credits them", MONEY, "01-31", "02-03", 3),
        ("Payment instruction, which is withdrawn and has to be drafted again", BOND, "01-31", "02-03", 1),
    }
    set_closures(2020, office.closures)
    office.settle()
    instruction.refresh_from_db()
    assert instruction.state == "withdrawn"
    assert "Withdrawn" in text_of(signed_in("operator").get(f"/console/payment-instructions/{instruction.pk}/"))
    assert [(each.due_at.date(), each.amount) for each in payables(Fund.objects.all())] == [(MONDAY, 1000)]
    # The purchase of the 23rd settles on T+2, and the redemption on T+3.
    days = Settlement.objects.filter(fund=fund).order_by("day").values_list("day", "is_final")
    assert list(days) == [(MONDAY, True), (february(4), False), (february(5), False)]
    calendar = load_calendar()
    asked = [each.day for each in figures_of(MONDAY, calendar) if each.share_class.code == MONEY]
    assert asked == [CLOSED, february(1), february(2), MONDAY]
    office.price()
    assert not Finality(calendar).is_used(figure_of(ShareClass.objects.get(code=MONEY), CLOSED))

    decide(BOND, MONDAY, accept=None, defer_holder_excess=False)
    assert_goes_on(office)
    assert Confirmation.objects.get(application=office.waiting).confirmed_on == CLOSED
    assert Confirmation.objects.get(was_deferred=True).trade_date == MONDAY
    with pytest.raises(DatabaseError, match="posted run"), transaction.atomic():
        DailyIncome.objects.filter(day=CLOSED).update(per_10k=1)


def test_opening_the_day_again_brings_deadlines_back_but_not_orders(office):
    before = closures_of(2020)
    set_closures(2020, office.closures)
    assert set_closures(2020, before).opened == [CLOSED]
    assert Payout.objects.get().due_on == february(6)
    assert set(Settlement.objects.values_list("day", flat=True)) == {CLOSED}
    assert Application.objects.get(pk=office.order.pk).trade_date == MONDAY
    assert verify() == verify(CHECKS) == []


def test_what_cannot_move_is_refused(office):
    for day in (CLOSED, MONDAY):
        DividendPlan.objects.create(share_class_id=BOND, per_10_shares="0.1", record_on=day)
    with pytest.raises(BadInput, match="006519 would have two dividends on 2020-02-03"):
        set_closures(2020, office.closures)
    with pytest.raises(BadInput, match="2020-01-22 can't be changed"):
        set_closures(2020, [*office.closures, date(2020, 1, 22)])
    with pytest.raises(DatabaseError, match="Cannot update a trade date"), transaction.atomic():
        Application.objects.filter(pk=office.order.pk).update(trade_date=MONDAY)
    assert load_calendar().is_working_day(CLOSED)
    assert verify() == []


def test_an_order_that_comes_in_before_the_approval_moves_too(office):
    approval = propose(CalendarChange(2020, [str(day) for day in office.closures]), person("operator"))
    office.apply("5", "purchase", BOND, 100, submitted_at=at(date(2020, 1, 27)))
    reviewer = signed_in("reviewer")
    row = "Trade date of orders 006519 汇安短债 2020-01-31 2020-02-03 2 "
    assert row in text_of(reviewer.get(f"/console/approvals/{approval.pk}/")).partition("What will move")[2]
    approve(approval.pk, reviewer.user)
    assert row in text_of(reviewer.get(f"/console/approvals/{approval.pk}/")).partition("What moved")[2]
    [kept] = reviewer.get("/console/calendar/changes/").context["page"].rows
    exported = reviewer.get(f"/console/calendar/changes/{kept.pk}/?export=csv").getvalue().decode()
    [line] = [line.split(",") for line in exported.splitlines() if line.startswith("Last day for paying")]
    assert [cell.strip() for cell in line[1:]] == ["006519 汇安短债", "2020-02-06", "2020-02-07", "1", "1000.00"]
    assert verify() == []
