"""Settlement, with figures worked out by hand."""

import csv
from datetime import date, datetime, time
from decimal import Decimal
from importlib.resources import files
from io import StringIO

import pytest
from django.db import connection
from django.db.models import F

from core import clock
from core.problems import BadInput, Refused
from custody.models import CashItem, SettledRun, Settlement
from custody.settlement.booking import book, record_done
from custody.settlement.checks import CHECKS
from custody.settlement.forecast import clearing_account, forecast, recorded_balance
from custody.settlement.gathering import settle_runs
from custody.settlement.reading import lines_of
from funds.models import DividendPlan, Fund, Restriction
from funds.operations import load_terms, store_terms, terms_on
from funds.terms_file import parse_terms
from funds.terms_text import document_of
from mingce.demo import settlement as demo
from mingce.management.commands.verify import Command as VerifyCommand
from registry.adjustments import Line, post_adjustment
from registry.clearing.decisions import decide
from registry.closures import closures_of, set_closures
from registry.freezes import lift_freeze, place_freeze
from registry.models import Application, Payment
from registry.verify import verify
from tests.office import Office
from tests.registry.clearing.test_caps import NEW_FUND
from tests.web.cast import link, signed_in, text_of

pytestmark = pytest.mark.usefixtures("db", "english")


def demo_terms(code, **changes):
    load_terms((files("mingce.demo") / "funds" / f"{code}.toml").read_bytes())
    return store_terms(document_of(terms_on(date.max)[code]) | changes)


def paid_by(party, side=None):
    """By day. What the party receives is negative."""
    settle_runs()
    found = Settlement.objects.filter(side=side or "fund", fund=party)
    found = found if len(party) == 6 else Settlement.objects.filter(distributor=party)
    return {f"{each.day:%m-%d}": str(each.amount) for each in found}


def assert_all_settles():
    assert verify(CHECKS) == []
    assert clearing_account(date.min)[-1].closing == 0
    for line in (line for each in Settlement.objects.all() for line in lines_of(each) if line.flow):
        rows, matching = line.rows()
        behind = list(rows.filter(matching).values_list("received", flat=True))
        assert (len(behind), sum(behind)) == (line.count, line.received)


def stand_at(settings, day, hour):
    settings.DEMO = True
    clock.set_demo_time(datetime.combine(day, time(hour), clock.BEIJING))


def test_the_money_market_funds_lags_across_the_spring_festival(monkeypatch, settings):
    monkeypatch.setattr("tests.office.FIRST_DAY", date(2026, 2, 12))  # Shut from the 14th to the 23rd.
    office = Office(("1", "040038", "10000"))
    money_market = demo_terms("040038")
    demo_terms("020985", manager=money_market.manager, conversion_lag=2)
    office.apply("2", "purchase", "040038", "100000")
    office.apply("W1", "redeem", "040038", "30000")
    office.apply("W2", "convert", "040038", "20300", to_class="020985")
    office.clear()
    office.apply("3", "purchase", "040038", "7000")
    office.apply("1", "redeem", "040038", "10000")

    settle_runs()
    assert [(f"{each.day:%m-%d}", each.confirmed, each.expected) for each in forecast([money_market], office.day)] == [
        ("02-13", -30000, 0),
        ("02-24", 100000, -10000),
        ("02-25", -20300, 7000),
    ]
    office.clear()
    # The Friday's redemption earns 0.50 a day from the 12th to the 23rd. The top-up is 20,300 × 1.5% / 1.015.
    assert paid_by("040038") == {"02-13": "30000.00", "02-24": "-89994.00", "02-25": "13300.00"}
    assert paid_by("020985") == {"02-24": "-20000.00"}
    assert paid_by("000") == {"02-13": "-30000.00", "02-24": "89994.00", "02-25": "6700.00"}
    assert [day.closing for day in clearing_account(date.min)] == [0, -20000, 0]

    first, second, third = Settlement.objects.filter(fund="040038").order_by("day")
    stand_at(settings, date(2026, 2, 13), 10)
    for ids, cause in [([first.pk, second.pk], "not come yet"), ([third.pk], "not final"), ([0], "no such")]:
        with pytest.raises(Refused, match=cause):
            record_done(None, *ids)
    assert recorded_balance() == 0
    record_done(None, first.pk)
    with pytest.raises(Refused, match="already"):
        record_done(None, first.pk)
    assert recorded_balance() == 30000

    set_closures(2026, [*closures_of(2026), date(2026, 2, 25)])
    assert paid_by("040038") == {"02-13": "30000.00", "02-24": "-89994.00", "02-26": "13300.00"}
    assert_all_settles()


@pytest.mark.parametrize(
    ("launch", "fund", "distributor"),
    [("goes_ahead", {"06-12": "-12112.14"}, "-181.63"), ("failed", {}, "-12293.77")],
)
def test_a_capped_offering_waits_in_its_own_account(launch, fund, distributor):
    office = Office()
    load_terms(NEW_FUND)
    Restriction.objects.create(
        fund_id="900001", kind="size_cap", starts_on=date.min, ends_on=date.max, limit=Decimal("12290.56")
    )
    first = office.apply("2", "subscribe", "900001", "10000")
    office.clear()
    office.apply("3", "subscribe", "900001", "10000")  # 7,709.44 of it goes back.
    office.clear()
    Application.objects.filter(pk=first.pk).update(interest="3.21")
    Fund.objects.filter(code="900001").update(launch=launch)
    office.clear()
    assert paid_by("900001") == fund
    assert paid_by("000") == {"06-11": "10000.00", "06-12": str(Decimal("2290.56") + Decimal(distributor))}
    assert paid_by("900001", "offering") == {"06-11": "-10000.00", "06-12": "10003.21"}
    assert_all_settles()


def test_delayed_and_deferred_redemptions_refunds_and_a_frozen_dividend():
    office = Office(("1", "006519", "10000"), ("2", "020985", "10000", date(2025, 4, 1)))
    freeze = place_freeze(
        "freeze", "1", authority="A court", reference="1", distributor="000", share_class="006519", shares=Decimal(4000)
    )
    DividendPlan.objects.create(
        share_class_id="006519", record_on=office.day, per_10_shares=Decimal("0.1"), paid_on=date(2025, 6, 11)
    )
    office.apply("2", "redeem", "020985", "10000")  # The fee is 50.00, of which the fund keeps 37.50.
    office.apply("3", "purchase", "020985", "0.50", distributor="101")
    unpaid = office.apply("4", "purchase", "020985", "900")
    Payment.objects.create(application=unpaid, trade_date=unpaid.trade_date, account="4")
    office.apply("W1", "redeem", "015008", "400000")
    decide("015008", office.day, accept=Decimal("0.10"), defer_holder_excess=False, payment_delay=5)
    office.clear()
    assert paid_by("006519", "frozen") == {"06-11": "-40.00"}
    lift_freeze(freeze.pk)
    office.clear()

    assert paid_by("020985") == {"06-12": "9962.50"}
    assert paid_by("015008") == {"06-19": "300000.00", "06-13": "100000.00"}
    assert (paid_by("006519"), paid_by("006519", "dividend")) == ({}, {"06-11": "30100.00"})
    assert paid_by("006519", "frozen") == {"06-11": "-40.00", "06-12": "40.00"}
    assert paid_by("000") == {"06-11": "-30060.00", "06-12": "-10002.50", "06-13": "-100000.00", "06-19": "-300000.00"}
    rejected = lines_of(Settlement.objects.get(distributor="101"))
    assert [(line.first.kind, str(line.received)) for line in rejected] == [("purchase", "-0.50"), ("refund", "0.50")]
    assert not CashItem.objects.filter(distributor="000", kind__in=["purchase", "refund"])
    assert_all_settles()

    made_up = [Line("1", "000", "006519", cash=Decimal(1))]
    first, second = (post_adjustment("nav_error", "006519", source, office.day, made_up) for source in "ab")
    office.clear()
    settle_runs()
    assert_all_settles()
    with connection.cursor() as cursor:
        cursor.execute("SET LOCAL session_replication_role = replica")
    # One adjustment's yuan is booked to the other, so every transfer still adds up.
    CashItem.objects.filter(source=f"adjustment-{first.pk}").delete()
    CashItem.objects.filter(source=f"adjustment-{second.pk}").update(amount=F("amount") * 2)
    assert {each.check for each in verify(CHECKS)} == {
        "Each adjustment’s settlement equals its lines",
        "No adjustment was left out of settlement",
    }

    stray = CashItem.objects.filter(side="fund").earliest("pk")
    stray.pk = None
    with pytest.raises(ValueError, match="clearing account"):
        book([stray])
    SettledRun.objects.earliest("run").delete()
    stray.save()
    assert {each.check for each in verify(CHECKS)} == set(CHECKS)


def test_the_pages_and_who_sees_them(settings, monkeypatch):
    monkeypatch.setattr("web.console.settlement.transfer.ROWS_A_PAGE", 2)
    office = Office()
    fund = demo_terms("006519")
    for account in ("W1", "W2", "W3"):
        office.apply(account, "redeem", "006519", "1000", serial=f"R-{account}")
    office.apply("2", "purchase", "040038", "777")
    office.clear()
    office.apply("W1", "redeem", "006519", "500")
    office.clear()
    stand_at(settings, date(2025, 6, 10), 13)
    demo.play(clock.today())
    own, other = Settlement.objects.filter(fund=fund).earliest("day"), Settlement.objects.get(fund="040038")
    operator, custodian = signed_in("operator"), signed_in("custodian", custodian=fund.custodian)

    assert "Net settlement — 3,000.00 12:00 Transfer overdue" in text_of(operator.get("/console/settlement/"))
    page = custodian.get(f"/console/settlement/{own.pk}/")
    assert "2025-06-09 Redemption 3 -3,000.00" in text_of(page)
    assert "R-W3" not in page.text
    assert "W3 006519 000 R-W3 -1,000.00" in text_of(custodian.get(link(page, "next")))
    exported = b"".join(custodian.get(f"/console/settlement/{own.pk}/?export=csv").streaming_content).decode()
    assert [row[-2:] for row in csv.reader(StringIO(exported))][1:] == [[f"R-W{n}", "-1000.00"] for n in "123"]

    day = "settlement/?day=2025-06-11"
    for address in [day, f"{day}&export=csv", "cash-forecast/", "cash-forecast/?export=csv"]:
        staff, bank = (b"".join(each.get(f"/console/{address}")).decode() for each in (operator, custodian))
        assert ("777.00" in staff, "500.00" in bank, "777.00" in bank, "277.00" in bank) == (True, True, False, False)
    for hidden in (other, Settlement.objects.filter(distributor="000").earliest("day")):
        assert custodian.get(f"/console/settlement/{hidden.pk}/?export=csv").status_code == 404
    assert operator.get("/console/settlement/?day=soon").status_code == 400

    done = operator.post("/console/settlement/done/", {"settlement": own.pk, "reference": "B-1"}, follow=True)
    assert "3,000.00 12:00 Transfer made" in text_of(done)
    assert Settlement.objects.values_list("done_by", "reference").get(pk=own.pk) == (operator.user.username, "B-1")

    Settlement.objects.filter(pk=other.pk).update(amount=F("amount") + Decimal("0.01"))
    printed = StringIO()
    with pytest.raises(SystemExit):
        VerifyCommand(stdout=printed).handle()
    assert f"Each transfer equals its items: settlement={other.pk}, stored=-776.99" in printed.getvalue()


@pytest.mark.parametrize(("key", "value"), [("redemption_lag", 0), ("purchase_lag", 8), ("payment_by", "24:00")])
def test_a_lag_or_deadline_out_of_range_is_refused_by_its_key(key, value):
    demo_terms("013799")
    terms = document_of(terms_on(date.max)["013799"])
    assert (terms["purchase_lag"], terms["receipt_by"], terms["fees_due_days"]) == (3, "11:00", 3)
    with pytest.raises(BadInput, match=key):
        parse_terms(terms | {key: value})
