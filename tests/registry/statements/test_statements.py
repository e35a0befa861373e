from datetime import date
from decimal import Decimal

import pytest
from django.db import DatabaseError, connection, transaction
from django.test.utils import CaptureQueriesContext

from core import clock
from core.problems import Refused
from funds.models import DividendPlan, Nav
from registry.clearing import post_run, release_run, run_trial
from registry.inbox.kinds import wording_of
from registry.models import Account, IssuedStatement, Message, OwedStatement, Registrar
from registry.statements import issuing
from registry.statements.issuing import issue_batch, keep_issuing_statements, statement_of
from registry.statements.making import make_statements
from registry.statements.periods import MONTH, QUARTER, YEAR, Period, periods_between
from registry.transfers import TransferOrder, transfer_shares
from tests.office import FIRST_DAY, Office, dealings_of

pytestmark = pytest.mark.usefixtures("db", "english")
TODAY = date(2025, 7, 1)


def june(first, last=None):
    return Period(date(2025, 6, first), date(2025, 6, last or first))


@pytest.fixture
def office():
    return Office(("1", "015009", "1000"), ("2", "040038", "10000"))


def test_periods_follow_the_calendar():
    assert [Period.around(date(2024, 2, 9), months).label for months in (MONTH, QUARTER, YEAR)] == [
        "2024-02",
        "2024 Q1",
        "Year 2024",
    ]
    assert periods_between(date(2023, 12, 31), date(2024, 2, 1), MONTH)[0].last == date(2024, 2, 29)
    assert [each.label for each in periods_between(date(2023, 12, 31), date(2024, 2, 1), QUARTER)] == [
        "2024 Q1",
        "2023 Q4",
    ]


def test_a_statement_is_provisional_until_its_runs_are_released_and_then_never_changes(office):
    office.clear()
    office.apply("1", "purchase", "015009", "110")
    office.price("1.1000")
    run = post_run(run_trial(office.day).pk)
    early = statement_of("1", june(9, 11), TODAY)
    assert (early.is_final, early.covered, early.movements) == (False, june(9, 10), [])
    assert not IssuedStatement.objects.exists()

    release_run(run.pk)
    assert not statement_of("1", june(9, 11), TODAY).is_final
    office.clear(nav="1.2000")
    issued = statement_of("1", june(9, 11), TODAY)
    assert [issued] == make_statements(["1"], june(9, 11), TODAY)
    # 1,100 shares at 1.2, less 1,000 at 1.0 and the 110 paid.
    assert (issued.is_final, issued.totals.closing_value, issued.totals.profit) == (True, 1320, 210)

    Account.objects.filter(number="1").update(name="Renamed")
    Registrar.objects.update(name="Renamed")
    office.apply("1", "redeem", "015009", "500")
    office.clear(nav="1.3000")
    assert statement_of("1", june(9, 11), date(2026, 1, 1)) == issued
    with pytest.raises(DatabaseError), transaction.atomic():
        IssuedStatement.objects.update(content={})


def test_an_unpublished_nav_is_not_shown_and_keeps_only_its_holders_waiting(office):
    office.clear()
    office.clear(nav="1.1000")
    late = Nav.objects.filter(share_class="015009", day=date(2025, 6, 10))
    late.update(published_at=None)
    waiting = statement_of("1", june(9, 10), TODAY)
    assert (waiting.awaits_navs, waiting.totals.closing_value) == (["015009"], 1000)
    assert statement_of("2", june(9, 10), TODAY).is_final
    late.update(published_at=clock.wall_time())
    assert statement_of("1", june(9, 10), TODAY).totals.closing_value == 1100


@pytest.mark.parametrize("method", ["cash", "reinvest"])
def test_a_dividend_is_neither_a_loss_on_its_record_date_nor_a_gain_on_the_next(method):
    office = Office(("1", "006520", "1000"))
    office.apply("1", "dividend_method", "006520", method=method)
    office.clear(nav="1.1000")
    DividendPlan.objects.create(share_class_id="006520", record_on=office.day, per_10_shares=1)
    office.clear()
    office.clear()
    totals = [statement_of("1", period, TODAY).totals for period in (june(10), june(11), june(10, 11))]
    assert [each.profit for each in totals] == [0, 0, 0]
    assert (totals[2].dividends, totals[2].money_out) == (100, 100 if method == "cash" else 0)


def test_a_transfer_takes_its_income_along_and_is_nobodys_profit(office):
    office.clear()
    transfer_shares(TransferOrder("donation", "2", "000", "040038", Decimal(10000), "3", "000", "A deed"))
    office.clear()
    giver, receiver = (statement_of(account, june(10), TODAY).totals for account in "23")
    assert (giver.money_out, giver.profit) == (Decimal("10000.50"), 0)
    assert (receiver.money_in, receiver.profit) == (Decimal("10000.50"), Decimal("0.50"))
    assert [(event.kind, event.is_valued) for event in dealings_of("2")] == [("opening", True), ("transfer_out", True)]
    assert len(dealings_of("2", FIRST_DAY)) == 1


def test_dates_that_the_register_knows_nothing_of_are_refused(office):
    for period, cause in ((june(1, 8), "begin on 2025-06-09"), (june(10), "after 2025-06-09"), (june(9, 8), "before")):
        with pytest.raises(Refused, match=cause):
            statement_of("1", period, TODAY)


def test_more_accounts_take_no_more_queries(office):
    office.clear()
    counts = []
    for accounts in (["1"], ["1", "2", "W1", "W2", "W3"]):
        with CaptureQueriesContext(connection) as queries:
            make_statements(accounts, june(9), TODAY)
        counts.append(len(queries))
    assert counts[1] <= counts[0]


def test_a_quarter_and_a_year_are_issued_in_batches_and_told_once(office, monkeypatch):
    monkeypatch.setattr(issuing, "ACCOUNTS_A_BATCH", 2)
    monkeypatch.setattr(issuing, "SECONDS_A_TURN", 600)
    monkeypatch.setattr(clock, "today", lambda: date(2026, 1, 5))
    Registrar.objects.update(first_day=date(2025, 12, 30))
    office.clear()
    keep_issuing_statements()
    assert not IssuedStatement.objects.exists()

    office.clear()
    late = Nav.objects.filter(share_class="015009", day=date(2025, 12, 31))
    late.update(published_at=None)
    keep_issuing_statements()
    told = Message.objects.filter(kind="statement")
    assert sorted(told.values_list("account", flat=True)) == sorted(["2", "W1", "W2", "W3"] * 2)

    late.update(published_at=clock.wall_time())
    assert issue_batch(date(2026, 1, 6)) == 2
    keep_issuing_statements()
    assert (told.count(), IssuedStatement.objects.count(), OwedStatement.objects.count()) == (10, 10, 0)
    assert {(each.title, each.path) for each in map(wording_of, told.filter(account="1"))} == {
        ("Your statement for 2025 Q4 is ready", "/portal/statements/?first=2025-10-01&last=2025-12-31"),
        ("Your statement for Year 2025 is ready", "/portal/statements/?first=2025-01-01&last=2025-12-31"),
    }
