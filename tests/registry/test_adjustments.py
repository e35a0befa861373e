"""Adjustments, and all that they are carried on to. The figures are worked out by hand."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal as D

import pytest
from django.db import DatabaseError, connection, transaction
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from core import approvals
from core.problems import Refused
from custody.instructions.payables import payables
from custody.models import CashItem, Payout
from custody.payouts.collecting import collect_payouts
from custody.payouts.standing import ahead_of_settlement, is_held
from custody.settlement.booking import record_done
from custody.settlement.checks import CHECKS as SETTLEMENT_CHECKS
from custody.settlement.forecast import clearing_account
from custody.settlement.gathering import settle_runs
from funds.models import Fund, Nav, ShareClass
from registry.adjustments import Line, LotChange, adjustment_day, post_adjustment, preview, pro_rata
from registry.clearing import StaleTrial, clear_day, post_run, reverse_run, run_trial
from registry.freezes import figures_of, lift_freeze, place_freeze
from registry.inbox.kinds import wording_of
from registry.inbox.sweeps import plan_sweeps, sweep_on
from registry.models import Adjustment, AdjustmentLine, Distributor, Lot, Message, Position, Registrar
from registry.returns.portfolio import portfolio_of
from registry.statements.issuing import statement_of
from registry.statements.periods import Period
from registry.verify import CHECKS, verify
from tests.office import FIRST_DAY, LONG_AGO, Office, lots_of, outcomes_of
from tests.registry.exchange.outbound.told import shown
from tests.web.api.clients import distributor_client
from tests.web.cast import person, signed_in, text_of

pytestmark = pytest.mark.usefixtures("db", "english")
FUND, MONEY = "006519", "040038"
TUESDAY = date(2025, 6, 10)


def line(account, shares="0", cash="0", accrued="0", code=FUND, at="000", **more):
    return Line(account, at, code, D(shares), D(accrued), D(cash), **more)


def adjust(*lines, cause="nav_error", **more):
    return post_adjustment(cause, FUND, f"test-{Adjustment.objects.count()}", adjustment_day(), lines, **more)


def assert_all_holds():
    settle_runs()
    assert verify(CHECKS | SETTLEMENT_CHECKS) == []
    assert [each.closing for each in clearing_account(date.min)[-1:]] in ([], [0])


def freeze(account, shares=None):
    position = {"distributor": "000", "share_class": FUND, "shares": D(shares)} if shares else {}
    return place_freeze("freeze", account, authority="A court", reference="1", **position)


def publish():
    Nav.objects.filter(published_at=None).update(published_at="2025-06-09T20:00+08:00")


def test_shares_go_to_the_oldest_lot_and_leave_first_in_first_out():
    later = date(2025, 4, 1)
    Office(("1", FUND, "10", later), ("1", FUND, "100"), ("2", FUND, "100"), ("2", FUND, "10", later))
    emptied = Lot.objects.get(position__account="2", shares=100).pk
    adjust(line("1", "0.05"), line("2", "-104"), line("3", "7"), line("4"), line("5", accrued="0.31", code=MONEY))
    assert [lots_of(each) for each in "123"] == [
        [(FUND, "100.05"), (FUND, "10.00")],
        [(FUND, "6.00")],
        [(FUND, "7.00")],
    ]
    assert Position.objects.get(account="5").accrued == D("0.31")
    assert AdjustmentLine.objects.count() == 4

    again = adjust(line("2", "3", lots=[LotChange(D(1), emptied), LotChange(D(2), started_on=date(2025, 5, 6))]))
    lots = Lot.objects.filter(position__account="2").order_by("started_on").values_list("started_on", "shares")
    assert list(lots) == [(LONG_AGO, 1), (later, 6), (date(2025, 5, 6), 2)]
    assert again.pays_on is None
    assert_all_holds()
    with pytest.raises(DatabaseError), transaction.atomic():
        AdjustmentLine.with_drafts.update(cash=1)


def test_what_can_not_be_posted_is_refused_whole():
    office = Office(("1", FUND, "100"), ("2", FUND, "100"))
    others = Lot.objects.get(position__account="2").pk
    for bad, cause in [
        (line("1", "-100.01"), "Account 1, distributor 000, class 006519: more shares would be taken"),
        (line("3", "1"), "more than one line"),
        (line("nobody", "1"), "no such account"),
        (line("1", cash="0.005"), "more than two decimals"),
        (line("1", "1", lots=[LotChange(D(2))]), "do not add up"),
        (line("1", "1", lots=[LotChange(D(1), others)]), "not its own"),
        (line("2", "-1", lots=[LotChange(D(-101), others), LotChange(D(100))]), "too few shares"),
    ]:
        with pytest.raises(Refused, match=cause):
            adjust(line("3", "1"), bad)
    assert not lots_of("3")

    post_adjustment("nav_error", FUND, "once", FIRST_DAY, [line("1", "1")])
    with pytest.raises(Refused, match="posted already"):
        post_adjustment("nav_error", FUND, "once", FIRST_DAY, [line("1", "1")])
    with pytest.raises(Refused, match="due after the adjustment's date"):
        adjust(line("1", cash="1"), pays_on=FIRST_DAY)
    office.clear()
    with pytest.raises(Refused, match="cleared already"):
        post_adjustment("nav_error", FUND, "late", FIRST_DAY, [line("1", "1")])


def test_it_waits_for_a_run_s_release_outdates_a_trial_and_outlasts_a_reversal():
    office = Office(("1", FUND, "100"))
    order = office.apply("1", "redeem", FUND, "150")
    office.price()
    trial = run_trial(FIRST_DAY)
    adjust(line("1", "60", "5"))
    with pytest.raises(StaleTrial):
        post_run(trial.pk)
    run = post_run(run_trial(FIRST_DAY).pk)
    assert outcomes_of(order) == [("confirmed", "", "150.00")]
    with pytest.raises(Refused, match="not released"):
        adjust(line("1", "1"))
    reverse_run(run.pk)
    assert lots_of("1") == [(FUND, "160.00")]
    clear_day(FIRST_DAY)
    assert lots_of("1") == [(FUND, "10.00")]
    assert_all_holds()


def test_queries_do_not_grow_with_the_lines():
    Office(*((each, FUND, "100") for each in "123456789"))
    counts = []
    for accounts in ("1", "1", "123456789"):
        with CaptureQueriesContext(connection) as queries:
            adjust(*(line(each, "-1", "1") for each in accounts))
        counts.append(len(queries))
    assert counts[1] == counts[2]


def test_pro_rata_is_exact_in_any_order():
    weights = {(each, "000", FUND): D(1) for each in "321"}
    assert {key[0]: str(part) for key, part in pro_rata(D(100), weights).items()} == {
        "1": "33.34",
        "2": "33.33",
        "3": "33.33",
    }


def test_verify_sees_a_line_that_differs_from_the_journal_and_from_settlement():
    Office(("1", FUND, "100"))
    adjust(line("1", "1", "5"))
    settle_runs()
    with connection.cursor() as cursor:
        cursor.execute("SET LOCAL session_replication_role = replica")
        cursor.execute("UPDATE registry_adjustmentline SET shares = 2, cash = 6")
    assert {each.check for each in verify(CHECKS | SETTLEMENT_CHECKS)} == {
        "Posted rows are as they were sealed",
        "Adjustments equal the journal",
        "Each adjustment’s settlement equals its lines",
    }


def test_cash_is_settled_and_paid_out_once_and_a_freeze_holds_its_part_back():
    office = Office(("1", FUND, "300"), ("2", FUND, "100"), ("3", FUND, "100"))
    Distributor.objects.create(code="301")
    part, _whole = freeze("1", "100"), freeze("2")
    paid = [line("1", cash="100"), line("2", cash="40"), line("3", cash="7"), line("4", cash="50", at="301")]
    adjust(*paid, cause="liquidation_paid")
    adjust(line("1", cash="2"), line("4", cash="-12.50", at="301"))
    office.clear()
    for _turn in range(2):
        settle_runs()
        collect_payouts()

    def transfers():
        found = {item.settlement for item in CashItem.objects.all()}
        return {(f"{each.day:%d}", each.side, each.distributor_id): str(each.amount) for each in found}

    # A third of account 1's shares are frozen, and all of account 2.
    assert transfers() == {
        ("10", "fund", None): "186.50",
        ("10", "distributor", "000"): "-75.67",
        ("10", "distributor", "301"): "-37.50",
        ("10", "frozen", None): "-73.33",
    }
    assert [each.amount for each in payables(Fund.objects.filter(code=FUND))] == [D("186.50")]
    assert figures_of([part])[0].cash_held == D("33.33")
    payouts = Payout.objects.annotate(held=is_held()).order_by("id")
    assert [(each.account, each.kind, str(each.amount), each.held, each.due_on) for each in payouts] == [
        ("1", "liquidation", "33.33", True, TUESDAY),
        ("1", "liquidation", "66.67", False, TUESDAY),
        ("2", "liquidation", "40.00", True, TUESDAY),
        ("3", "liquidation", "7.00", False, TUESDAY),
        ("1", "correction", "2.00", False, TUESDAY),
    ]
    assert ahead_of_settlement(payouts).count() == 5
    record_done(None, CashItem.objects.filter(side="fund").first().settlement_id)
    assert not ahead_of_settlement(payouts)

    lift_freeze(part.pk)
    assert_all_holds()
    assert (transfers()["11", "frozen", None], transfers()["11", "distributor", "000"]) == ("33.33", "-33.33")


def test_each_of_a_day_s_adjustments_waits_for_its_own_transfer():
    office = Office(("1", FUND, "100"))
    first = adjust(line("1", cash="5"))
    adjust(line("1", cash="7"), pays_on=date(2025, 6, 13))
    office.clear()
    settle_runs()
    collect_payouts()
    transfer = CashItem.objects.get(side="fund", amount=5).settlement_id
    record_done(None, transfer)
    assert [each.amount for each in ahead_of_settlement(Payout.objects.all())] == [7]
    page = signed_in("auditor").get(reverse("console:settlement-transfer", args=[transfer])).text
    assert f'href="/console/adjustments/{first.pk}/"' in page


def test_a_holder_is_not_promised_what_a_freeze_holds_back():
    Office(("1", FUND, "300"), ("2", FUND, "100"))
    for account, shares in (("1", "100"), ("2", None)):
        person("investor", account=account)
        freeze(account, shares)
    adjust(line("1", cash="90"), line("2", cash="30"))
    plan_sweeps(TUESDAY)
    while sweep_on():
        pass
    messages = Message.objects.filter(kind="adjustment").order_by("account")
    assert [wording_of(each).body.splitlines()[1:] for each in messages] == [
        ["90.00 yuan are due to you on 2025-06-10."],
        ["30.00 yuan are held back for you until the freeze ends."],
    ]


@pytest.mark.parametrize("version", [20, 21, 22])
def test_a_liquidation_is_told_in_each_version_though_one_has_no_field_for_the_balance(version):
    office = Office()
    Registrar.objects.update(code="H0")
    Distributor.objects.update_or_create(code="301", defaults={"file_version": version})
    adjust(line("1", "100", at="301"))
    office.clear()
    adjust(line("1", "-100", at="301"), cause="liquidation_closed")

    assert shown(office.clear(), "301", "BusinessCode TAAccountID ConfirmedVol") == ["150 1 100"]


def test_distributors_are_told_once_by_file_and_by_api():
    office = Office()
    Registrar.objects.update(code="H0")
    client = distributor_client("301")
    adjust(line("1", "100", at="301"), line("2", "100", at="301"), line("3", "5"))
    office.clear(nav="1.0100")
    publish()
    Nav.objects.filter(share_class=FUND).update(corrected=D("1.02"))
    freeze("2")
    adjust(line("1", "0.40", "-3", at="301"), line("3", accrued="-0.02", at="301", code=MONEY), line("3", "1"))
    paid = [line(account, cash=cash, at="301", facts={"worth": 102}) for account, cash in (("1", "101"), ("2", "99"))]
    adjust(*paid, cause="liquidation_paid", facts={"round": 1, "amount": 200, "worth": 204})
    adjust(line("1", "-100.40", at="301"), cause="liquidation_closed")
    run = office.clear()

    names = "BusinessCode TAAccountID ConfirmedVol ConfirmedAmount UndistributeMonetaryIncome SharesAdjustmentFlag"
    assert shown(run, "301", f"{names} FrozenBalance FundVolBalance NAV BusinessFinishFlag") == [
        "144 1 0.4 0 0 9 0 0 0 1",
        "145 1 0 3 0 9 0 0 0 1",
        "145 3 0 0 0.02 9 0 0 0 1",
        "150 1 0 101 0 - 0 100.4 1.02 0",
        "150 2 0 0 0 - 99 100 1.02 0",
        "150 1 100.4 0 0 - 0 0 1.02 1",
    ]
    assert len(set(shown(run, "301", "TASerialNO"))) == 6

    def listed(query):
        rows = client.get(f"/api/v1/distributor/adjustments/?{query}").json()["results"]
        return [(each["account"], each["cause"], each["shares"], each["cash"], each["held_back"]) for each in rows]

    assert listed("since=2025-06-10") == [
        ("1", "nav_error", "0.40", "-3.00", "0.00"),
        ("3", "nav_error", "0.00", "0.00", "0.00"),
        ("1", "liquidation_paid", "0.00", "101.00", "0.00"),
        ("2", "liquidation_paid", "0.00", "99.00", "99.00"),
        ("1", "liquidation_closed", "-100.40", "0.00", "0.00"),
    ]
    assert (len(listed("")), listed("since=2025-06-11")) == (7, [])


def test_a_holder_sees_a_correction_and_an_issued_statement_stays():
    office = Office(("1", FUND, "1000"))
    investor = signed_in("investor", account="1")
    office.clear(nav="1.2000")
    publish()
    monday = Period(FIRST_DAY, FIRST_DAY)
    issued = statement_of("1", monday, TUESDAY)
    adjust(line("1", "-10", "5"))
    assert issued.is_final
    assert statement_of("1", monday, TUESDAY) == issued

    # 10 shares at 1.2 are taken back and 5 yuan are made up. What was paid for the shares stays as it was.
    [held] = portfolio_of("1", TUESDAY).positions
    assert (held.value, held.cost, held.cumulative_profit, held.last.gain) == (1188, 1200, -7, -7)
    office.clear(nav="1.2000")
    publish()
    for _made_then_read_back in range(2):
        statement = statement_of("1", Period(TUESDAY, TUESDAY), TUESDAY)
        assert (statement.is_final, statement.totals.money_out, statement.totals.profit) == (True, 5, -7)
    words = statement.lines[0].events[0].explanation
    assert words in statement.explanations[0]

    plan_sweeps(TUESDAY)
    while sweep_on():
        pass
    wording = wording_of(Message.objects.get(kind="adjustment"))
    assert wording.body == f"{words}\nChange in your shares: -10.00.\n5.00 yuan are due to you on 2025-06-11."
    page = text_of(investor.get(wording.path))
    assert words in page
    assert "Cash for you 5.00" in page
    assert words in text_of(investor.get("/portal/statements/?first=2025-06-10&last=2025-06-10"))
    collect_payouts()
    assert "NAV error made up" in text_of(investor.get("/portal/"))


def test_a_liquidations_payments_are_no_profit_until_they_pass_the_value():
    office = Office(("1", FUND, "1000"))
    office.clear()
    publish()

    def standing():
        [held] = portfolio_of("1", office.day).positions
        totals = statement_of("1", Period(TUESDAY, office.day), office.day).totals
        assert (totals.closing_value, totals.profit) == (held.value, held.cumulative_profit)
        assert sum(each.gain for each in held.closes) == held.cumulative_profit
        return held.value, held.cumulative_profit

    adjust(line("1", cash="600"), cause="liquidation_paid")
    assert standing() == (400, 0)
    office.clear()
    adjust(line("1", cash="410"), cause="liquidation_paid")
    assert standing() == (0, 10)
    adjust(line("1", "-1000"), cause="liquidation_closed")
    assert standing() == (0, 10)


def test_side_shares_have_no_value_and_do_not_hold_a_statement_up():
    office = Office(("1", FUND, "1000"))
    ShareClass.objects.create(code="S06519", fund_id=FUND, name="S", main_class_id=FUND)
    office.clear()
    adjust(line("1", "1000", code="S06519"), cause="side_pocket_opened")
    office.clear(nav="0.9000")
    publish()
    statement = statement_of("1", Period(TUESDAY, TUESDAY), TUESDAY)
    assert (statement.is_final, statement.totals.closing_value, statement.totals.profit) == (True, 900, -100)
    assert statement.lines[1].closing.value is None


def test_a_preview_adds_up_and_its_check_code_sees_cash_move_between_holders():
    lines = [line(str(number), f"{number - 3}", f"{5 - number}") for number in range(1, 13)]
    found = preview([*lines, line("13")])
    total = found.total
    assert (total.positions, total.shares_added, total.shares_taken) == (12, 45, 3)
    assert (total.cash_owed, total.cash_to_recover) == (10, 28)
    assert ([each.account for each in found.largest[:2]], len(found.largest)) == (["12", "11"], 10)
    assert preview(reversed(lines)) == found
    swapped = [line("1", "-2", "3"), line("2", "-1", "4"), *lines[2:]]
    assert preview(swapped).total == total
    assert preview(swapped).compared() != found.compared()


def test_staff_see_and_export_the_lines_before_approval_and_after(monkeypatch):
    monkeypatch.setitem(approvals.known_kinds(), "test_adjustment", None)

    @dataclass
    class MakeUp(approvals.Change):
        kind, title = "test_adjustment", "Adjustment"

        def subject(self):
            return FUND

        def adjustment_lines(self):
            return [line("1", "1234.50"), line("2", cash="-3")]

        def compare(self):
            return preview(self.adjustment_lines()).compared()

        def apply(self):
            adjust(*self.adjustment_lines())

    Office()
    reviewer, approval = signed_in("reviewer"), approvals.propose(MakeUp(), person("operator"))

    def assert_shown_at(path):
        assert "1 000 006519 +1,234.50 — — 2 000 006519 — — -3.00" in text_of(reviewer.get(path))
        rows = b"".join(reviewer.get(f"{path}?export=csv").streaming_content).decode().splitlines()
        assert [(row.split(",")[0], D(row.split(",")[-1])) for row in rows[1:]] == [("1\t", 0), ("2\t", -3)]

    assert_shown_at(f"/console/approvals/{approval.pk}/")
    approvals.approve(approval.pk, reviewer.user)
    assert "2025-06-09 NAV error corrected" in text_of(reviewer.get("/console/adjustments/"))
    assert_shown_at(f"/console/adjustments/{Adjustment.objects.get().pk}/")
