"""From an upload, past the custodian and the publisher, to the public history."""

from datetime import date
from decimal import Decimal

import pytest

from core.models import AuditEvent
from funds.models import DailyIncome, Nav, ShareClass
from funds.operations import record_navs
from mingce.demo import nav_history
from registry.navs.verifying import Waiting, publish_range, verify_range
from tests.funds.files.test_histories import REAL
from tests.web.cast import in_english, person, signed_in, text_of
from tests.web.console.nav_import.test_nav_import import upload

SUMMED = (
    "code,date,income,income_per_shares,yield_7d_pct\n040038,2020-09-25,0.5510,10000,2.0090\n"
    "040038,2020-09-27,1.1071,10000,2.0340\n040038,2020-09-28,0.5519,10000,2.0420\n"
)


@pytest.fixture
def publisher(register):
    return signed_in("publisher")


def real(name):
    if not (REAL / name).exists():
        pytest.skip(f"The real file {name} is not beside the repository")
    return (REAL / name).read_text(encoding="utf-8-sig")


def published(code, publisher):
    share_class = ShareClass.objects.get(code=code)
    custodian = person("custodian", custodian=share_class.fund.custodian)
    batch = Waiting(share_class).to_verify(custodian)
    verify_range(share_class, None, None, batch.digest, custodian, batch.flags_digest)
    batch = Waiting(share_class).to_publish(publisher.user)
    publish_range(share_class, None, None, batch.digest, publisher.user, batch.flags_digest)
    return text_of(in_english().get(f"/funds/{code}/history/")).replace("−", "-")


@pytest.mark.parametrize("is_real", [False, True])
def test_an_imported_dividend_gives_the_published_growth(publisher, is_real):
    text = (
        "净值日期,单位净值,累计净值,分红送配\n2022-03-24,1.2618,1.3211,每份派现金0.0593元\n2022-03-23,1.3252,1.3252,\n"
    )
    if is_real:
        head, *lines = real("nav/013360_bondmixed_eastmoney.csv").splitlines(keepends=True)
        text = head + "".join(line for line in lines if ",2022-03-" in line)
    publisher.post(upload(publisher, text) + "?owner0=015009")
    assert "1.2618" not in text_of(in_english().get("/funds/015009/history/"))
    assert "Dividend of ¥0.0593 a share 1.2618 1.3211 -0.31%" in published("015009", publisher)


@pytest.mark.parametrize("content", ["nav", "income"])
@pytest.mark.parametrize("figures", [["0.5757"], ["0.5757", "0.5555", "0.5510", "0.57"], ["0.5757", "-0.1"]])
def test_a_money_market_class_has_incomes_under_a_navs_headers(publisher, content, figures):
    rows = "".join(f"2024-03-0{day},{each},1.9{day * day},0.00\n" for day, each in enumerate(figures, 4))
    address = upload(publisher, "FSRQ,DWJZ,LJJZ,JZZZL\n" + rows, content) + "?owner0=040038"
    assert "were read as incomes" in text_of(publisher.get(address))
    publisher.post(address)
    assert list(DailyIncome.objects.order_by("day").values_list("per_10k", flat=True)) == list(map(Decimal, figures))
    assert not Nav.objects.exists()


def test_the_same_headers_are_navs_for_any_other_class(publisher):
    publisher.post(upload(publisher, "FSRQ,DWJZ,LJJZ,JZZZL\n2024-03-04,1.02,1.22,0.01\n") + "?owner0=015009")
    assert Nav.objects.get().nav == Decimal("1.02")


@pytest.mark.parametrize("is_real", [False, True])
def test_summed_incomes_from_before_the_register_are_taken_as_published(publisher, is_real):
    address = upload(publisher, real("money-market/huaan_ririxin_income_2020.csv") if is_real else SUMMED, "income")
    preview = text_of(publisher.get(address))
    assert "can't drive daily allocation" in preview
    assert "Sum of 2 days" in preview
    publisher.post(address)
    weekend = DailyIncome.objects.get(share_class="040038", day=date(2020, 9, 27))
    assert (weekend.days, weekend.stated_yield) == (2, Decimal("2.034"))
    assert "Sum of 2 days +1.1071 2.034%" in published("040038", publisher)


def test_a_day_is_never_counted_both_alone_and_in_a_sum(publisher):
    saturday = "code,date,per_10k\n040038,2020-09-26,0.5535\n"
    for first, second in ((SUMMED, saturday), (saturday, SUMMED)):
        DailyIncome.objects.all().delete()
        publisher.post(upload(publisher, first, "income"))
        assert "2020-09-26 would count twice" in text_of(publisher.post(upload(publisher, second, "income")))
        assert DailyIncome.objects.count() == first.count("040038")


def test_the_demos_import_leaves_a_nav_for_the_custodian(register):
    person("publisher", username="publisher")
    record_navs([("015009", date(2024, 6, day), Decimal("1.06")) for day in (27, 28)], verified=True)
    nav_history.play()
    assert Nav.objects.get(verified_at=None).day == date(2024, 6, 30)
    assert AuditEvent.objects.get(action="History file imported").subject == nav_history.NAME
