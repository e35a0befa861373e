"""Whole 03 files in, and the 04 and 05 that come back."""

import csv
import io
import shutil
from collections import Counter, defaultdict
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path

import pytest
import tamodify

from core.money import r2
from funds.operations import load_calendar, load_terms, record_navs
from registry.accounts import NewAccount, open_accounts
from registry.books import Book, load_book
from registry.clearing import clear_day
from registry.exchange.codec import Envelope, Formatter, layout, parse_name, write_data
from registry.exchange.inbound import take_in_file
from registry.exchange.return_codes import return_code
from registry.exchange.store import store_file
from registry.models import Distributor, Position, Registrar
from registry.registrar import open_register
from tests.books import BOOKS, read_rows
from tests.registry.exchange.outbound.told import files_of, records_in

pytestmark = pytest.mark.django_db(transaction=True)
JRT = Path(__file__).parents[5] / "shared/jrt0017"
SAMPLE = JRT / "samples/OFD_996_H0_20170427_03.txt"
CODES = {"purchase": "22", "redeem": "24", "dividend_method": "29", "convert": "36", "cancel": "52"}
FUND = """
code = "000198"
name = "Sample fund"
short_name = "Sample"
kind = "bond"
manager = "Manager"
custodian = "Custodian"
effective = 2016-01-04
purchases_from = 2016-01-04
redemptions_from = 2016-01-04
investors = ["individual"]
large_redemption = "10%"
dividend_methods = ["cash"]
management_fee = "0.30%"
custody_fee = "0.10%"

[[class]]
code = "000198"
name = "A"
min_first_purchase = "0.01"
min_purchase = "0.01"
min_redemption = "0.01"
min_balance = "0.01"
"""


def send(code, name, content):
    place = {"direction": "in", "distributor_id": code, "name": name, "day": parse_name(name).day, "type": "03"}
    return take_in_file(store_file(io.BytesIO(content), state="waiting", **place))


@pytest.mark.skipif(not SAMPLE.exists(), reason="The sample is not in the repository")
def test_the_sample_is_confirmed_and_another_reader_agrees(tmp_path):
    day, nav = date(2017, 4, 27), Decimal("1.2345")
    applied = {each["AppSheetSerialNo"]: each for each in records_in(SAMPLE.name, SAMPLE.read_bytes())}
    open_register("Test registrar", day)
    Registrar.objects.update(code="H0")
    Distributor.objects.create(code="996")
    load_terms(FUND.encode())
    open_accounts(
        NewAccount(number, "Test", "individual") for number in {each["TAAccountID"] for each in applied.values()}
    )
    record_navs([("000198", day, nav)], verified=True)
    send("996", SAMPLE.name, SAMPLE.read_bytes())
    name, content = files_of(clear_day(day), "996")["04"]

    confirmed = records_in(name, content)
    assert (len(confirmed), sum(each["ConfirmedAmount"] for each in confirmed)) == (1006, Decimal("6457358.05"))
    echoed = "TAAccountID TransactionAccountID FundCode TransactionDate TransactionTime ApplicationAmount"
    (tmp_path / name).write_bytes(content)
    tamodify.open(str(tmp_path / name), str(tmp_path / "scratch"))
    for each in confirmed:
        order = applied.pop(each["AppSheetSerialNo"])
        assert each.show(echoed) == order.show(echoed)
        assert each.show("BusinessCode ReturnCode TransactionCfmDate NAV") == "122 0000 20170428 1.2345"
        assert each["ConfirmedVol"] == r2(order["ApplicationAmount"] / nav)
        assert tamodify.read() == 0
        for (
            field
        ) in f"{echoed} AppSheetSerialNo TASerialNO BusinessCode ReturnCode NAV ConfirmedVol ConfirmedAmount".split():
            theirs = tamodify.get(field)
            assert (theirs.strip() if isinstance(theirs, str) else Decimal(f"{theirs:.4f}")) == each[field]
    assert tamodify.read() != 0
    tamodify.close()


def application_file(code, day, rows):
    def fields(row):
        moment, discount = datetime.fromisoformat(row["submitted_at"]), Decimal(row["discount"] or 1)
        return {
            "AppSheetSerialNo": row["id"],
            "TransactionDate": moment.date(),
            "TransactionTime": moment.time(),
            "DistributorCode": code,
            "TAAccountID": row["account"],
            "TransactionAccountID": f"T{row['account']}",
            "BusinessCode": f"0{CODES[row['type']]}",
            "FundCode": row["class"],
            "ApplicationAmount": Decimal(row["amount"] or 0),
            "ApplicationVol": Decimal(row["shares"] or 0),
            "CodeOfTargetFund": row["to_class"],
            "DiscountRateOfCommission": discount,
            "BackenloadDiscount": discount,
            "LargeRedemptionFlag": "0" if row["if_large"] == "cancel" else "1",
            "DefDividendMethod": {"reinvest": "0", "cash": "1", "": ""}[row["method"]],
            "OriginalAppSheetNo": row["ref"],
        }

    envelope, stream = Envelope(21, code, "H0", day), io.BytesIO()
    record = Formatter(layout(21, "03"), list(fields(rows[0])))
    write_data(stream, envelope, "03", (record(list(fields(row).values())) for row in rows))
    return str(envelope.data_name("03")), stream.getvalue()


def as_expected(row):
    def figure(column):
        return Decimal(row[column] or 0)

    kind, is_deferred = row["type"], bool(figure("deferred"))
    moved_nothing = row["status"] == "partial" and not figure("shares") and not is_deferred
    return (
        *(row["confirm_date"].replace("-", ""), row["distributor"], row["id"], row["account"], row["class"]),
        "142" if kind == "forced_redeem" else f"1{CODES[kind]}",
        return_code(kind, row["status"], row["reason"], moved_nothing=moved_nothing),
        *("0" if is_deferred else "1", row["to_class"], figure("net" if kind.endswith("redeem") else "amount")),
        *map(figure, ("nav", "shares", "fee", "fee_to_fund", "to_shares", "income")),
    )


def as_told(record):
    names = """TransactionCfmDate DistributorCode AppSheetSerialNo TAAccountID FundCode BusinessCode ReturnCode
        BusinessFinishFlag CodeOfTargetFund ConfirmedAmount NAV ConfirmedVol Charge OtherFee1 CfmVolOfTargetFund"""
    return (*(record[name] for name in names.split()), record.signed("UndistributeMonetaryIncome"))


def balances_in(records):
    return {
        (each["TAAccountID"], each["FundCode"]): (
            each["TotalVolOfDistributorInTA"],
            each.signed("UndistributeMonetaryIncome"),
        )
        for each in records
    }


def book_into(ledger, trades, dividends):
    """What a distributor makes of its 04 and 06."""
    for each in trades:
        sign = {"122": 1, "144": 1, "124": -1, "136": -1, "142": -1, "145": -1}.get(each["BusinessCode"], 0)
        ledger[each["TAAccountID"], each["FundCode"]] += sign * each["ConfirmedVol"]
        ledger[each["TAAccountID"], each["CodeOfTargetFund"]] += each["CfmVolOfTargetFund"]
    for each in dividends:
        ledger[each["TAAccountID"], each["FundCode"]] += each["VolOfDividendforReinvestment"]


@pytest.mark.long
def test_the_five_funds_book_by_files(tmp_path):
    source = BOOKS / "five-funds"
    book = shutil.copytree(source, tmp_path / "book")
    (book / "applications.csv").write_text((source / "applications.csv").read_text().splitlines()[0] + "\n")
    days, calendar = load_book(Book(book)).days, load_calendar()
    Registrar.objects.update(code="H0")
    sent, ledgers = defaultdict(list), defaultdict(Counter)
    for row in read_rows(source / "applications.csv"):
        sent[calendar.trade_date(datetime.fromisoformat(row["submitted_at"])), row["distributor"]].append(row)
    for row in read_rows(source / "opening.csv"):
        ledgers[row["distributor"]][row["account"], row["class"]] += Decimal(row["shares"])
    codes = sorted({code for _day, code in sent})
    for code, version in zip(codes, (21, 20, 22) * len(codes), strict=False):
        settings = {"exchanges_files": True, "zero_discount_is_free": True, "file_version": version}
        Distributor.objects.update_or_create(code=code, defaults=settings)

    trades, dividends = [], []
    for day in days:
        for code in codes:
            if rows := sent[day, code]:
                assert send(code, *application_file(code, day, rows))["applications"] == len(rows)
        run = clear_day(day)
        for code in codes:
            files = files_of(run, code, count=4)
            traded, held, paid = (records_in(*files[kind]) for kind in ("04", "05", "06"))
            positions = Position.objects.filter(distributor=code).exclude(shares=0, accrued=0)
            register = {
                row[:2]: row[2:] for row in positions.values_list("account", "share_class", "shares", "accrued")
            }
            assert (len(held), balances_in(held)) == (len(register), register)
            book_into(ledgers[code], traded, paid)
            assert ledgers[code] == Counter({key: shares for key, (shares, _accrued) in register.items()})
            trades += traded
            dividends += paid

    answers = [each for each in trades if each["BusinessCode"] not in ("144", "145") and each["ReturnCode"] != "0410"]
    assert Counter(map(as_told, answers)) == Counter(map(as_expected, read_rows(source / "expected/confirmations.csv")))
    names = [
        "RegistrationDate",
        "TAAccountID",
        "DistributorCode",
        "FundCode",
        "BasisforCalculatingDividend",
        "DividendAmount",
    ]
    assert Counter(tuple(each[name] for name in names) for each in dividends) == Counter(
        (
            row["record_date"].replace("-", ""),
            row["account"],
            row["distributor"],
            row["class"],
            Decimal(row["shares"]),
            Decimal(row["cash"]),
        )
        for row in read_rows(source / "expected/dividends.csv")
    )
    assert len({each["TASerialNO"] for each in trades + dividends}) == len(trades + dividends)
    if JRT.exists():
        assert missing_required_fields(trades + dividends) == set()


def missing_required_fields(records):
    with (JRT / "required_fields.csv").open(encoding="utf-8") as file:
        required = {
            code: row["required"].split() for row in csv.DictReader(file) for code in row["business_codes"].split()
        }
    # A holder from the opening register has no trading account until it first applies.
    return {
        (each["BusinessCode"], name)
        for each in records
        if each["ReturnCode"] == "0000"
        for name in required[each["BusinessCode"]]
        if each[name] == "" and (name != "TransactionAccountID" or each["AppSheetSerialNo"])
    }
