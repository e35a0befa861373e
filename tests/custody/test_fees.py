import io
from datetime import date, datetime
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import translation

from core import clock
from core.models import AuditEvent
from core.problems import BadInput, Refused
from core.tables import write_xlsx
from custody.fees.accrual import Fee, month_fees
from custody.fees.billing import close_month
from custody.fees.importing import import_net_assets
from custody.models import FeeBill, FeeKind, NetAssets, ServiceFeePart
from funds.models import Fund
from funds.operations import load_calendar, load_terms
from mingce.demo import fees as demo
from registry.clearing import release_run
from registry.registrar import last_posted_run
from tests.office import FUNDS, Office
from tests.web.cast import signed_in, text_of

MAY, JUNE, TODAY = date(2025, 5, 1), date(2025, 6, 1), date(2025, 7, 2)
HEADER = "class,date,net_assets,management_fee,custody_fee,service_fee\n"
MANAGEMENT = Fee(FeeKind.MANAGEMENT)


@pytest.fixture
def office(db, settings):
    settings.DEMO = True
    clock.set_demo_time(datetime(2025, 7, 2, 10, tzinfo=clock.BEIJING))
    with translation.override("en"):
        yield Office(("1", "015009", "1000"))


def take(text, **options):
    return import_net_assets(io.BytesIO((HEADER + text).encode()), "n.csv", None, TODAY, **options)


def steady(first, last, but=None):
    """Class A has 100 million and class C 36.5 million, whose 0.20% is 200.00 a day."""
    days = [day for day in load_calendar().working_days(first, last) if day != but]
    return "".join(f"015008,{day},100000000\n015009,{day},36500000\n" for day in days)


def fees_of(month):
    return month_fees(Fund.objects.get(code="015008"), month, load_calendar(), TODAY)


def totals(fees):
    return [str(fees.total(kind)) for kind in FeeKind]


def test_fees_accrue_each_calendar_day_under_that_days_terms(office):
    take(steady(date(2023, 12, 29), date(2024, 2, 29)) + steady(date(2024, 12, 31), date(2025, 1, 31)))
    # 136,500,000 × 0.30% / 366 = 1,118.85, for 29 days with the Spring Festival among them.
    leap = fees_of(date(2024, 2, 1))
    assert (totals(leap), leap.due_on) == (["32446.65", "5407.92", "5784.05"], date(2024, 3, 7))
    assert leap.days[18].base_on == date(2024, 2, 8)
    cheaper = (FUNDS / "015008.toml").read_text().replace('management_fee = "0.30%"', 'management_fee = "0.15%"')
    load_terms(cheaper.encode(), applies_from=date(2025, 1, 21))
    # New Year's Day goes by its own year's 365 days: 20 × 1,121.92 + 11 × 560.96.
    january = fees_of(date(2025, 1, 1))
    assert (totals(january), january.due_on) == (["28608.96", "5796.69", "6200.00"], date(2025, 2, 11))
    assert fees_of(date(2022, 3, 1)).days[0].day == date(2022, 3, 11)


def test_a_half_year_that_ends_on_a_day_off_has_its_own_valuation(office):
    take(steady(date(2024, 6, 28), date(2024, 7, 31)))
    assert [day.base_on for day in fees_of(date(2024, 7, 1)).missing_days] == [date(2024, 6, 30)]
    take("015008,2024-06-30,85500000\n015009,2024-06-30,36500000\n")
    # 122,000,000 × 0.30% / 366.
    assert fees_of(date(2024, 7, 1)).days[0].charges[MANAGEMENT].amount == Decimal("1000.00")


def test_a_bill_is_overdue_until_it_is_paid_or_set_off(office):
    take(steady(date(2025, 4, 30), date(2025, 5, 30)))
    fund, auditor, address = Fund.objects.get(code="015008"), signed_in("auditor"), "/console/fees/015008/2025-05/"
    close_month(fund, MAY, None, TODAY)
    assert "34,779.52 2025-06-09 Past its deadline" in text_of(auditor.get(address))
    for bill in FeeBill.objects.all():
        FeeBill.objects.create(
            fund=fund,
            month=date(2025, 4, 1),
            kind=bill.kind,
            number=2,
            amount=-bill.amount,
            due_on=bill.due_on,
            billed_at=clock.now(),
        )
    page = text_of(auditor.get(address))
    assert "34,779.52 2025-06-09 Set off against an earlier excess" in page
    assert "Billed and paid" in page
    assert "Past its deadline" not in page


def test_a_missing_day_is_not_zero_and_the_managers_figures_are_compared(office):
    take(steady(date(2025, 4, 30), date(2025, 5, 30), but=date(2025, 5, 9)) + "015009,2025-05-09,36500000\n")
    fees = fees_of(MAY)
    assert [(day.day.day, day.missing) for day in fees.missing_days] == [(day, ["015008"]) for day in (10, 11, 12)]
    assert totals(fees) == ["None", "None", "6200.00"]
    with pytest.raises(Refused, match="missing for 2025-05-09"):
        close_month(fees.fund, MAY, None, TODAY)
    # A Monday's figure covers the weekend, and the classes' management fees add up.
    take("015008,2025-05-19,100000000,2465.76\n015009,2025-05-19,36500000,900.00,,600.01\n")
    fees = fees_of(MAY)
    assert [fees.difference(kind) for kind in FeeKind] == [Decimal("0.00"), None, Decimal("0.01")]
    page = text_of(signed_in("auditor").get("/console/fees/015008/2025-05/"))
    assert "Not given for 015008" in page
    assert "Manager: 600.01, off by 0.01" in page


def test_a_file_is_taken_whole_or_not_at_all(office):
    with pytest.raises(BadInput) as refusal:
        take(
            "015008,2025-05-06,1\n999999,2025-05-06,1\n015009,2025-05-06,-1\n015008,2025-07-03,1\n015008,2025-05-06,2\n"
        )
    places = [(problem.line, problem.field) for problem in refusal.value.problems]
    assert places == [(3, "class"), (4, "net_assets"), (5, "date"), (6, "net_assets")]
    assert not NetAssets.objects.exists()
    sheet, operator = io.BytesIO(), signed_in("operator")
    write_xlsx(
        sheet, ["估值日期", "基金代码", "资产净值（元）", "管理费"], [[date(2025, 5, 6), 15008, "1,234.50", Decimal(1)]]
    )
    for told in ("Rows added: 1.", "As before: 1."):
        file = SimpleUploadedFile("净值.xlsx", sheet.getvalue())
        assert told in text_of(operator.post("/console/fees/import/", {"file": file}, follow=True))
    with pytest.raises(Refused, match=r"015008 2025-05-06: 1234\.50 → 7"):
        take("015008,2025-05-06,7\n")
    take("015008,2025-05-06,7\n", replace=True)
    assert NetAssets.objects.values_list("amount", "management_fee").get() == (7, 1)


def test_a_closed_month_is_split_by_distributor_and_changes_only_by_a_further_bill(office):
    take(steady(date(2025, 5, 30), date(2025, 6, 30)))
    operator, address = signed_in("operator"), "/console/fees/015008/2025-06/"
    assert "run of 2025-06-09 is not released" in text_of(operator.post(address + "close/"))
    while office.day < date(2025, 7, 1):
        if office.day in (date(2025, 6, 19), date(2025, 6, 27)):
            office.apply("2", "purchase", "015009", "2000", distributor="101")
        office.clear()
        if not (run := last_posted_run()).released_at:
            release_run(run.pk)
    operator.post(address + "close/")
    billed = list(FeeBill.objects.order_by("id").values_list("amount", "due_on"))
    assert billed == [(Decimal(amount), date(2025, 7, 7)) for amount in ("33657.60", "5609.70", "6000.00")]
    # The register knows 6 June's close onwards. 101 has two thirds from the 20th's; its second purchase is too late.
    parts = {part.distributor_id: (part.share_days, part.amount) for part in ServiceFeePart.objects.all()}
    assert parts == {None: (0, 1200), "000": (24000, Decimal("3466.70")), "101": (20000, Decimal("1333.30"))}
    assert "Nothing is left" in text_of(operator.post(address + "close/"))

    with pytest.raises(Refused, match="closed month: 015008 2025-06"):
        take("015008,2025-05-31,1\n015009,2025-05-31,1\n")
    assert take("015009,2025-06-10,18250000\n", replace=True).to_correct == ["015008 2025-06"]
    assert AuditEvent.objects.latest("id").details["closed_months"] == ["015008 2025-06"]
    assert "Changed since it was billed" in text_of(operator.get("/console/fees/"))
    operator.post(address + "close/")
    assert list(FeeBill.objects.filter(number=1).order_by("id").values_list("amount", "due_on")) == billed
    assert [bill.amount for bill in FeeBill.objects.filter(number=2).order_by("id")] == [-150, -25, -100]
    assert sum(part.amount for part in ServiceFeePart.objects.all()) == 5900
    assert "Owed back to the fund" in text_of(operator.get(address))
    assert b"20000.00,1333.30" in operator.get(address + "distributors/?export=csv").getvalue()


def test_a_custodian_sees_the_fees_of_its_own_funds_only(office):
    demo.play("015008", date(2025, 6, 9))
    assert FeeBill.objects.filter(month=MAY, fund="015008").exists()
    assert fees_of(MAY).difference(FeeKind.MANAGEMENT) == Decimal("0.01")
    custodian = signed_in("custodian", custodian=Fund.objects.get(code="015008").custodian)
    for query in ("?month=2025-05", "?month=2025-05&export=csv"):
        listed = custodian.get("/console/fees/" + query).getvalue()
        assert (b"015008" in listed, b"006519" in listed) == (True, False)
    for rest in ("2025-05/", "2025-05/?export=csv", "2025-05/distributors/?export=csv"):
        assert [custodian.get(f"/console/fees/{code}/{rest}").status_code for code in ("015008", "006519")] == [
            200,
            404,
        ]
    assert custodian.get("/console/fees/015008/2025-13/").status_code == 404
