"""Closing a day on which another rare event rests."""

from datetime import date
from decimal import Decimal

import pytest
from django.db import DatabaseError, transaction

from custody.models import Payout, Settlement
from custody.payouts.collecting import collect_payouts
from custody.settlement.checks import CHECKS
from custody.settlement.gathering import settle_runs
from funds.models import Notice
from funds.operations import load_terms
from registry.closures import closures_of, preview_closures, set_closures
from registry.disclosure.drafts import draft_notices
from registry.inbox.kinds import wording_of
from registry.models import Account, Adjustment, Confirmation, Disposal, Message, Position, Registrar, SidePocket
from registry.rare.liquidation.paying import pay_round
from registry.rare.liquidation.stopping import stop_dealing
from registry.rare.meetings.calling import Call, call_meeting
from registry.rare.side_pocket.paying import Sale, pay_disposal
from registry.verify import verify
from tests.office import FIRST_DAY, FUNDS
from tests.registry.exchange.outbound.told import told
from tests.registry.rare.pocketed import OPENING, SIDE_A, A, SmallOffice, opening

FRIDAY, MONDAY = date(2025, 6, 13), date(2025, 6, 16)
PAYMENT = "Payment date of a correction, side pocket or liquidation"


@pytest.fixture
def office(db, settings, english):
    settings.DEMO = True
    return SmallOffice()


def close(day):
    return set_closures(2025, [*closures_of(2025), day])


def dispose(office):
    OPENING.apply()
    pay_disposal(Sale(SidePocket.objects.get().pk, "Sold", FIRST_DAY, Decimal(470), Decimal(0), FRIDAY), FIRST_DAY)
    return "side-pocket:"


def liquidate(office):
    stop_dealing(A, "meeting", FIRST_DAY, FIRST_DAY)
    office.clear(navs=("1.2", "1.1"))
    office.clear(navs=())
    pay_round(A, Decimal(470), FRIDAY, is_last=False)
    return "liquidation:"


@pytest.mark.parametrize("pay", [dispose, liquidate])
def test_an_adjustment_s_payment_moves_everywhere_that_it_is_shown(office, pay):
    Account.objects.update(email="holder@example.com")
    Registrar.objects.update(code="H0")
    notices = Notice.objects.filter(event__startswith=pay(office), event__endswith="1")
    settle_runs()
    collect_payouts()
    draft_notices(office.day)
    assert "June 13, 2025" in notices.get().body_en
    paid = Adjustment.objects.exclude(pays_on=None)
    for tampered in ({"pays_on": MONDAY}, {"pays_on": None}, {"dated_on": MONDAY}):
        with pytest.raises(DatabaseError, match="Cannot update"), transaction.atomic():
            paid.update(**tampered)

    [move] = [each for each in close(FRIDAY).moves if each["what"] == PAYMENT]
    assert (move["before"], move["after"], move["count"], move["amount"]) == (FRIDAY, MONDAY, 3, 470)
    assert {paid.get().pays_on, *Disposal.objects.values_list("pays_on", flat=True)} == {MONDAY}
    # 470 is a tenth of the 4,700 that the holdings are worth.
    payouts = Payout.objects.order_by("account").values_list("due_on", "amount")
    assert list(payouts) == [(MONDAY, 240), (MONDAY, 120), (MONDAY, 110)]
    assert set(Settlement.objects.values_list("day", flat=True)) == {MONDAY}
    message = Message.objects.get(kind="calendar", account="3")
    assert f"{PAYMENT}: moves from {FRIDAY} to {MONDAY}" in wording_of(message).body
    draft_notices(office.day)
    assert "June 16, 2025" in notices.get().body_en
    run = office.clear(navs=("0.96", "0.88") if pay is dispose else ())
    days = {row["TransferDateThroughClearingAgency"] for row in told(run, "000") if row["ConfirmedAmount"]}
    assert days == {"20250616"}
    assert verify() == verify(CHECKS) == []


def test_staff_are_shown_the_announced_days_that_stay(office):
    call_meeting(Call(A, FRIDAY, date(2025, 7, 11), [("An item", False)], "By post"), FIRST_DAY)
    stop_dealing(A, "meeting", FRIDAY, FIRST_DAY)
    terms = (FUNDS / "020985.toml").read_text().replace("2025-04-01", "2025-07-01")
    load_terms(
        terms.replace("effective = 2025-03-03", "offering = [2025-06-09, 2025-06-13]\neffective = 2025-06-20").encode()
    )
    moves = preview_closures(2025, [*closures_of(2025), FRIDAY, date(2025, 7, 11)])
    assert [(each.what.partition(":")[0], each.fund, each.before) for each in moves if each.before == each.after] == [
        ("Record date of a holders’ meeting", A, FRIDAY),
        ("Last dealing day before a liquidation", A, FRIDAY),
        ("Last day of an offering", "020985", FRIDAY),
        ("Day of a holders’ meeting", A, date(2025, 7, 11)),
    ]


def calendar_message(account):
    return wording_of(Message.objects.get(kind="calendar", account=account)).body


def test_holders_are_told_of_orders_that_move_past_the_last_dealing_day(office):
    load_terms((FUNDS / "013799.toml").read_bytes())
    Account.objects.update(email="holder@example.com")
    stop_dealing(A, "meeting", FIRST_DAY, FIRST_DAY)
    office.apply("1", "redeem", A, "100")
    office.apply("2", "cancel", A, ref=office.apply("2", "redeem", A, "100").serial)
    office.apply("4", "convert", "013799", "100", to_class=A)
    office.apply("5", "purchase", "013799", "100")
    [move] = [each for each in close(FIRST_DAY).moves if each["what"].endswith("will be rejected")]
    assert (move["fund"], move["count"]) == (A, 2)
    for account in "1245":
        body, is_rejected = calendar_message(account), account in "14"
        assert ("will be rejected" in body, "You need do nothing" in body) == (is_rejected, not is_rejected)


@pytest.mark.parametrize(("last_day", "is_rejected"), [(FIRST_DAY, True), (date(2025, 6, 10), False)])
def test_holders_are_told_of_subscriptions_that_move_past_the_offering(office, last_day, is_rejected):
    terms = (FUNDS / "020985.toml").read_text().replace("2025-04-01", "2025-07-01")
    offering = f"offering = [{FIRST_DAY}, {last_day}]\neffective = 2025-06-20"
    load_terms(terms.replace("effective = 2025-03-03", offering).encode())
    Account.objects.update(email="holder@example.com")
    order = office.apply("4", "subscribe", "020985", "1000")
    close(FIRST_DAY)
    body = calendar_message("4")
    assert ("will be rejected" in body, "You need do nothing" in body) == (is_rejected, not is_rejected)
    office.clear()
    assert Confirmation.objects.get(application=order).status == ("rejected" if is_rejected else "accepted")


def test_a_side_pocket_that_opened_on_the_closed_day_stands(office):
    office.clear(navs=("1.2", "1.1"))
    tuesday = office.day
    opening(opens_on=tuesday).apply()
    office.apply("1", "redeem", A, "100")
    office.apply("4", "purchase", A, "96")
    close(tuesday)
    assert office.clear().trade_date == date(2025, 6, 11)
    side = Position.objects.filter(share_class=SIDE_A).values_list("account", "shares")
    assert dict(side) == {"1": 2000, "2": 1000}
    assert Position.objects.get(account="1", share_class=A).shares == 1900
    settle_runs()
    assert verify() == verify(CHECKS) == []
