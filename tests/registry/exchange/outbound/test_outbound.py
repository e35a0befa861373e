import re
from datetime import date, datetime, time
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from core.problems import Refused
from funds.models import DividendPlan, Fund, Nav, Terms
from funds.operations import load_terms
from registry.accounts import NewAccount, open_accounts
from registry.clearing import clear_day, post_run, run_trial
from registry.exchange.outbound.dividends import per_unit
from registry.freezes import lift_freeze, place_freeze
from registry.intake import take_in
from registry.models import Decision, Distributor, Instruction, Registrar, TradingAccount
from registry.opening import OpeningLot, load_opening_lots
from registry.registrar import open_register
from registry.restrictions import restrict
from registry.submissions import Submission
from registry.transfers import TransferOrder, transfer_shares
from tests.office import FIRST_DAY, FUNDS, LONG_AGO, Office
from tests.registry.exchange.outbound.told import files_of, records_in, shown, told

pytestmark = pytest.mark.django_db
BALANCE = "TAAccountID FundCode TotalVolOfDistributorInTA AvailableVol TotalFrozenVol"


@pytest.fixture
def office():
    """Account 1 holds a bond class and a money-market class at AAA. Account 2 holds the bond class at BBB."""
    office = Office()
    Registrar.objects.update(code="H0")
    Distributor.objects.bulk_create([Distributor(code="AAA"), Distributor(code="BBB", file_version=22)])
    lots = [("1", "AAA", "006519"), ("1", "AAA", "040038"), ("2", "BBB", "006519")]
    load_opening_lots(OpeningLot(*each, Decimal(1000), LONG_AGO) for each in lots)
    TradingAccount.objects.create(account_id="1", distributor_id="AAA", number="TA-ONE", branch="B1")
    TradingAccount.objects.create(account_id="2", distributor_id="BBB", number="TB-TWO")
    return office


def answered(office, code, fields, return_code="0000", **more):
    return Instruction.objects.create(
        distributor_id="AAA",
        file_type="01" if code < "010" else "03",
        serial=fields["AppSheetSerialNo"],
        business_code=code,
        fields=fields,
        state="answered",
        answered_for=office.day,
        return_code=return_code,
        **more,
    )


@pytest.mark.parametrize("version", [20, 21, 22])
def test_an_empty_day_has_every_file(office, version):
    Distributor.objects.create(code="NEW", file_version=version)
    files = files_of(office.clear(), "NEW")
    data = [f"OFD_H0_NEW_20250610_{kind}.TXT" for kind in ("02", "04", "05", "06", "07")]
    assert [name for name, _ in files.values()] == [
        *data[:4],
        "OFI_H0_NEW_20250610.TXT",
        data[4],
        "OFJ_H0_NEW_20250610.TXT",
    ]
    assert [len(records_in(*files[kind])) for kind in ("02", "04", "05", "06", "07")] == [0, 0, 0, 0, 12]
    assert re.findall(r"OFD_\S+", files["OFI"][1].decode()) == data[:4]
    assert {content.split()[1] for _, content in files.values()} == {b"%d" % version}


def test_an_unreleased_run_is_told_to_nobody(office):
    office.price()
    with pytest.raises(Refused):
        files_of(post_run(run_trial(office.day).pk), "AAA")


def test_a_distributor_is_told_nothing_of_anothers(office):
    office.apply("1", "purchase", "006520", "111.11", distributor="AAA", serial="SERIAL-A")
    office.apply("1", "purchase", "006520", "777.77", distributor="BBB", serial="SERIAL-B", trading_account="TB-ONE")
    answered(office, "077", {"AppSheetSerialNo": "ODD-A"}, "0103")
    place_freeze(
        "freeze", "1", authority="x", reference="y", distributor="AAA", share_class="006519", shares=Decimal(5)
    )
    DividendPlan.objects.create(share_class_id="006519", record_on=office.day, per_10_shares=Decimal("0.1"))
    run = office.clear()
    ours, theirs = files_of(run, "AAA"), files_of(run, "BBB")
    for files, other, marks in (
        (ours, theirs, [b"AAA", b"SERIAL-A", b"TA-ONE", b"ODD-A", b"011111"]),
        (theirs, ours, [b"BBB", b"SERIAL-B", b"TB-ONE", b"TB-TWO", b"077777"]),
    ):
        own, others = (b"".join(content for _, content in each.values()) for each in (files, other))
        assert [mark for mark in marks if mark not in own or mark in others] == []
    assert shown(run, "BBB", "BusinessCode") == ["122"]
    assert shown(run, "BBB", BALANCE, "05") == ["2 006519 1000 1000 0", "1 006520 777.77 777.77 0"]
    assert shown(run, "BBB", "TAAccountID", "06") == ["2"]


def test_a_day_is_read_once_for_all_distributors(office):
    run = office.clear()
    files_of(run, "AAA")
    with CaptureQueriesContext(connection) as queries:
        files_of(run, "BBB")
    assert not [each for each in queries if "array_agg" in each["sql"] or "funds_dailyincome" in each["sql"]]


def test_each_kind_of_application(office):
    def apply(serial, *order, **more):
        office.apply(*order, distributor="AAA", serial=serial, **more)

    apply("plan", "1", "purchase", "006520", "500", business_code="039", trading_account="OTHER", branch="B2")
    apply("gone", "1", "purchase", "006520", "100")
    apply("undo", "1", "cancel", "006520", ref="gone")
    apply("method", "1", "dividend_method", "006519", method="reinvest")
    apply("nobody", "NO-SUCH-ACCOUNT-AT-ALL", "purchase", "006520", "100")
    apply("most", "1", "redeem", "006519", "999.50", if_large="cancel")
    run = office.clear(nav="1.23456789", per_10k="0")
    names = "BusinessCode AppSheetSerialNo ReturnCode TransactionAccountID BranchCode ConfirmedVol ConfirmedAmount NAV"
    assert sorted(shown(run, "AAA", names)) == [
        "122 gone 0409 TA-ONE AAA 0 0 0",
        "122 nobody 0009 - AAA 0 0 0",
        "124 most 0000 TA-ONE AAA 999.5 1233.95 1.2346",
        "129 method 0000 TA-ONE AAA 0 0 0",
        "139 plan 0000 OTHER B2 405 500 1.2346",
        "142 most 0000 TA-ONE AAA 0.5 0.62 1.2346",
        "152 undo 0000 TA-ONE AAA 0 0 0",
    ]
    by_code = {each["BusinessCode"]: each for each in told(run, "AAA")}
    assert by_code["129"]["DefDividendMethod"] == by_code["124"]["LargeRedemptionFlag"] == "0"
    assert by_code["152"]["OriginalAppSheetNo"] == "gone"
    assert by_code["142"].show("FromTAFlag TransactionDate TransactionTime") == "1 20250609 100000"
    Distributor.objects.filter(code="AAA").update(file_version=22)
    assert "139 1.23456789" in shown(run, "AAA", "BusinessCode NAV")


def test_a_deferral_is_reported_day_by_day(office):
    load_opening_lots([OpeningLot("3", "AAA", "006519", Decimal(998_000), LONG_AGO)])
    office.apply("3", "redeem", "006519", "500000", distributor="AAA", serial="big")
    Decision.objects.create(fund_id="006519", trade_date=office.day, accept=Decimal("0.1"), defer_holder_excess=False)
    runs = [office.clear(per_10k="0")]
    restrict("006519", "no_redemption", office.day, office.day)
    runs += [office.clear(per_10k="0"), office.clear(per_10k="0")]
    names = (
        "AppSheetSerialNo TransactionDate TransactionCfmDate ReturnCode ApplicationVol ConfirmedVol BusinessFinishFlag"
    )
    assert [shown(run, "AAA", names) for run in runs] == [
        ["big 20250609 20250610 0000 500000 400000 0"],
        ["big 20250609 20250611 0410 500000 0 0"],
        ["big 20250609 20250612 0000 500000 100000 1"],
    ]
    assert len({each["TASerialNO"] for run in runs for each in told(run, "AAA")}) == 3


def test_balances_are_those_of_the_run_whatever_came_after(office):
    office.apply("1", "redeem", "006519", "100", distributor="AAA")
    freeze = place_freeze(
        "freeze", "1", authority="Court", reference="1", distributor="AAA", share_class="006519", shares=Decimal(300)
    )
    run = office.clear()
    transfer_shares(TransferOrder("court_order", "1", "AAA", "006519", Decimal(200), "2", "BBB", "Order", freeze.pk))
    office.apply("1", "redeem", "006519", "50", distributor="AAA")
    office.apply("4", "purchase", "006520", "50", distributor="AAA")
    later = office.clear()
    office.price()
    post_run(run_trial(office.day).pk)
    first = files_of(run, "AAA")
    assert shown(run, "AAA", BALANCE, "05") == ["1 006519 900 600 300", "1 040038 1000 1000 0"]
    assert shown(later, "AAA", BALANCE, "05") == [
        "1 006519 650 550 100",
        "1 040038 1000 1000 0",
        "4 006520 50 50 0",
    ]
    assert [shown(each, "AAA", "UndistributeMonetaryIncome", "05")[1] for each in (run, later)] == ["0.05", "0.1"]
    assert "006519 3001900" in shown(run, "AAA", "FundCode TotalFundVol", "07")
    assert files_of(run, "AAA") == first


def test_carried_income_and_losses(office):
    terms = Terms.objects.get(fund="040038")
    terms.document["carry"] = "daily"
    terms.save()
    names = "BusinessCode TAAccountID TransactionAccountID FundCode ConfirmedVol SharesAdjustmentFlag"
    assert shown(office.clear(per_10k="2"), "AAA", names) == ["144 1 TA-ONE 040038 0.2 4"]
    loss = office.clear(per_10k="-1")
    assert shown(loss, "AAA", names) == ["145 1 TA-ONE 040038 0.1 4"]
    assert "040038 1 1" in shown(loss, "AAA", "FundCode FundIncome FundIncomeFlag", "07")


def test_transfers_and_freezes_made_by_staff(office):
    transfer_shares(TransferOrder("custody", "1", "AAA", "006519", Decimal(100), "1", "BBB"))
    transfer_shares(TransferOrder("donation", "1", "AAA", "006519", Decimal(30), "2", "BBB", "Deed"))
    held = {"authority": "Bank", "reference": "1", "distributor": "AAA", "share_class": "006519"}
    pledge = place_freeze("pledge", "1", shares=Decimal(70), **held)
    place_freeze("freeze", "1", shares=Decimal(9), ends_on=date(2025, 6, 10), **held)
    whole = place_freeze("freeze", "2", authority="Court", reference="2")
    first = office.clear(per_10k="0")
    lift_freeze(pledge.pk)
    lift_freeze(whole.pk)
    second = office.clear(per_10k="0")
    names = "BusinessCode TAAccountID ConfirmedVol TargetDistributorCode TargetTAAccountID FrozenCause FromTAFlag"
    assert shown(first, "AAA", names) == [
        "126 1 100 BBB 1 - 1",
        "135 1 30 BBB 2 - 1",
        "131 1 70 - - 2 1",
        "131 1 9 - - 0 1",
    ]
    assert shown(first, "BBB", names) == ["127 1 100 AAA 1 - 1", "134 2 30 AAA 1 - 1"]
    assert shown(second, "AAA", names) == ["132 1 70 - - 2 1", "132 1 9 - - 0 1"]
    assert shown(second, "AAA", "OriginalSerialNo") == shown(first, "AAA", "TASerialNO")[2:]
    assert [shown(run, "BBB", "BusinessCode TAAccountID", "02") for run in (first, second)] == [["104 2"], ["105 2"]]
    assert told(first, "AAA", "02") == []
    assert "2 006519 1030 0 1030 1" in shown(first, "BBB", f"{BALANCE} AccountStatus", "05")
    assert [shown(run, "AAA", BALANCE, "05")[0] for run in (first, second)] == [
        "1 006519 870 791 79",
        "1 006519 870 870 0",
    ]


def test_instructions_are_answered_once_each(office):
    moved = transfer_shares(TransferOrder("custody", "1", "AAA", "006519", Decimal(100), "1", "BBB"))
    fields = {"AppSheetSerialNo": "move", "TargetTransactionAccountID": "AT-BBB", "ApplicationVol": "100.00"}
    answered(office, "026", fields, transfer=moved, account="1", shares=100)
    freeze = place_freeze(
        "freeze", "1", authority="AAA", reference="1", distributor="AAA", share_class="006519", shares=Decimal(7)
    )
    answered(
        office, "031", {"AppSheetSerialNo": "hold", "ApplicationVol": "7.00"}, freeze=freeze, account="1", shares=7
    )
    answered(office, "024", {"AppSheetSerialNo": "bad", "ApplicationVol": "-1", "FundCode": "1234567"}, "0206")
    answered(office, "X9", {"AppSheetSerialNo": "odd"}, "0103", cause="业务种类非法" * 9)
    answered(office, "001", {"AppSheetSerialNo": "open", "InvestorName": "王𠮷"}, account="9")
    run = office.clear(per_10k="0")
    names = "BusinessCode AppSheetSerialNo ReturnCode ApplicationVol ConfirmedVol FromTAFlag"
    assert shown(run, "AAA", names) == [
        "126 move 0000 100 100 0",
        "131 hold 0000 7 7 0",
        "124 bad 0206 0 0 0",
        "X9 odd 0103 0 0 0",
    ]
    assert told(run, "AAA")[-1]["ErrorDetail"] == "业务种类非法" * 5
    assert shown(run, "BBB", "BusinessCode AppSheetSerialNo TransactionAccountID") == ["127 - AT-BBB"]
    assert shown(run, "AAA", "BusinessCode TAAccountID InvestorName", "02") == ["101 9 王𠮷"]
    assert told(office.clear(per_10k="0"), "AAA") == []


def test_dividends(office):
    office.apply("2", "dividend_method", "006519", distributor="BBB", method="reinvest")
    office.clear()
    place_freeze(
        "freeze", "1", authority="x", reference="y", distributor="AAA", share_class="006519", shares=Decimal(400)
    )
    DividendPlan.objects.create(
        share_class_id="006519", record_on=office.day, per_10_shares=Decimal("0.125"), paid_on=date(2025, 6, 12)
    )
    run = office.clear(nav="1.25")
    names = "BasisforCalculatingDividend DividendAmount ConfirmedAmount FrozenBalance VolOfDividendforReinvestment"
    assert shown(run, "AAA", f"{names} DefDividendMethod", "06") == ["1000 12.5 7.5 5 0 1"]
    assert shown(run, "BBB", f"{names} DefDividendMethod", "06") == ["1000 12.5 0 0 10 0"]
    plan = "BusinessCode RegistrationDate DividentDate DividendPerUnit DrawBonusUnit"
    assert shown(run, "AAA", plan, "06") == ["143 20250610 20250612 1.25 100"]
    assert per_unit(Decimal("0.123456")) == (Decimal("1234.56"), 100_000)


def test_prices_are_only_what_is_published(office):
    office.clear(nav="1.1")
    restrict("013799", "no_purchase", date(2025, 6, 11), date(2025, 6, 11))
    run = office.clear(nav="1.2")
    Nav.objects.filter(share_class="006520", day=run.trade_date).update(published_at=None)
    Nav.objects.filter(share_class="006521").update(published_at=None)
    office.clear(nav="1.3")
    Nav.objects.filter(share_class="006521").update(published_at=None)
    lines = shown(run, "AAA", "FundCode UpdateDate NAV AnnouncFlag FundStatus ConvertStatus FundType", "07")
    assert lines[:4] == [
        "006519 20250610 1.2 0 0 0 02",
        "006520 20250609 1.1 0 0 0 02",
        "006521 20250610 0 1 0 0 02",
        "013799 20250610 1.2 0 5 2 02",
    ]
    office.clear()
    incomes = shown(office.clear(), "AAA", "FundCode UpdateDate NAV FundIncome", "07")
    assert [each for each in incomes if each.startswith("040038")] == [
        f"040038 202506{day} 1 0.5" for day in (13, 14, 15)
    ]


@pytest.mark.parametrize(
    ("launch", "results"),
    [
        ("goes_ahead", ["130 early 0000 1000 1000.5 0.5 0", "130 late 0000 1000 1000.5 0.5 0"]),
        ("failed", ["149 early 0373 1000.5 0 0.5 1000.5"]),
    ],
)
def test_a_subscription_is_acknowledged_and_then_settled(launch, results):
    terms = re.sub(
        r"(?m)^(offering|effective|purchases_from|redemptions_from) *=.*\n", "", (FUNDS / "015008.toml").read_text()
    )
    dates = "offering = [2025-06-09, 2025-06-10]\neffective = 2025-06-11\n"
    dates += "purchases_from = 2025-07-01\nredemptions_from = 2025-08-01\n"
    open_register("Test registrar", FIRST_DAY)
    Registrar.objects.update(code="H0")
    load_terms((dates + terms).encode())
    open_accounts([NewAccount("1", "Test", "individual")])

    def day(serial, trade_date):
        order = ("AAA", serial, datetime.combine(trade_date, time(10)), "1", "subscribe", "015009", Decimal(1000))
        take_in([Submission(*order, interest=Decimal("0.5"))], add_distributors=True)
        return clear_day(trade_date)

    names = "BusinessCode AppSheetSerialNo ReturnCode ConfirmedAmount ConfirmedVol Interest RefundAmount"
    first = day("early", FIRST_DAY)
    assert shown(first, "AAA", names) == ["120 early 0000 1000 0 0 0"]
    assert set(shown(first, "AAA", "FundStatus NAV", "07")) == {"1 1"}
    Fund.objects.update(launch=launch)
    late = "120 late 0377 0 0 0 0" if launch == "failed" else "120 late 0000 1000 0 0 0"
    assert sorted(shown(day("late", date(2025, 6, 10)), "AAA", names)) == [late, *results]
