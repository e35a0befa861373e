from datetime import date, datetime
from decimal import Decimal as D

import pytest

from core import clock
from core.approvals import approve, propose
from core.problems import BadInput, Refused
from funds.models import DailyIncome, DividendPlan, Fund, Nav, ShareClass
from funds.operations import load_calendar
from registry.changes.navs import OverrideCustodian, WithdrawFigure
from registry.clearing import clear_day, post_run, reverse_run, run_trial
from registry.holdings import holdings_of
from registry.models import Confirmation, Registrar
from registry.navs import enter_history, enter_nav
from registry.navs.flags import examine
from registry.navs.verifying import Waiting, key_blind, publish_range, verify_range
from registry.quotes import quote
from tests.office import FIRST_DAY, Office
from tests.web.cast import person

CODE, INCOME = "015009", "040038"
NOW = datetime(2025, 6, 13, 18, tzinfo=clock.BEIJING)


class Desk(Office):
    def __init__(self):
        super().__init__(("1", CODE, "100"))
        self.share_class = ShareClass.objects.get(pk=CODE)
        self.publisher, self.reviewer = person("publisher"), person("reviewer")
        self.custodian = person("custodian", custodian=self.share_class.fund.custodian)

    def enter(self, *rows, code=CODE):
        rows = [(code, date.fromisoformat(str(day)), *map(D, figures)) for day, *figures in rows]
        return enter_history(rows, self.publisher)

    def verify(self, first=None, last=None):
        batch = Waiting(self.share_class, first, last).to_verify(self.custodian)
        return verify_range(self.share_class, first, last, batch.digest, self.custodian, batch.flags_digest)

    def publish(self):
        batch = Waiting(self.share_class).to_publish(self.publisher)
        return publish_range(self.share_class, None, None, batch.digest, self.publisher, batch.flags_digest)

    def key(self, text):
        return key_blind({(self.share_class, FIRST_DAY): text}, self.custodian)

    def buy_without_a_nav(self):
        self.apply("2", "purchase", CODE, "1000")
        self.price()
        Nav.objects.filter(share_class=CODE).delete()

    def flags(self, code=CODE, first=None):
        findings = examine(Waiting(ShareClass.objects.get(pk=code), first).figures, load_calendar())
        return {key[-4:]: [flag.kind for flag in each.flags] for key, each in findings.items() if each.flags}


@pytest.fixture
def desk(db, monkeypatch, english):
    monkeypatch.setattr(clock, "now", lambda: NOW)
    return Desk()


def stored():
    return Nav.objects.get(share_class=CODE, day=FIRST_DAY)


def test_a_history_waits_and_its_repeats_change_nothing(desk):
    assert desk.enter(("2024-06-28", "1.1"), ("2024-06-30", "1.1"), ("2024-06-28", "1.1000")) == (2, 1)
    assert desk.enter(("2025-06-14", "0"), ("2025-06-15", "-0.1"), code=INCOME) == (2, 0)
    assert not DailyIncome.objects.exclude(verified_at=None)
    assert (desk.verify(), desk.publish()) == (2, 2)
    assert desk.enter(("2024-06-28", "1.1"), ("2024-07-01", "1.2")) == (1, 1)
    assert Nav.objects.exclude(published_at=None).count() == 2


def test_each_bad_row_is_named_and_none_is_stored(desk):
    desk.clear()
    desk.enter(("2025-03-03", "1"))
    desk.verify(), desk.publish()
    rows = [
        (CODE, "2025-06-09", "1.1", "reverse the run first"),
        (CODE, "2025-03-03", "1.1", "is published"),
        (CODE, "2024-03-31", "1", "exchanges are shut"),
        (CODE, "2025-03-04", "1.00001", "four decimals"),
        (CODE, "2025-03-05", "0", "above zero"),
        (CODE, "2025-03-07", "NaN", "not a number"),
        (CODE, "2025-03-06", "2", "An earlier row gives 1"),
        (CODE, "2025-06-16", "1", "has not come"),
        (INCOME, "2025-06-16", "1", "has not come"),
        (INCOME, "2025-06-09", "1", "reverse the run first"),
        ("999999", "2025-03-04", "1", "no such class"),
    ]
    given = [(code, date.fromisoformat(day), D(value)) for code, day, value, _ in rows]
    with pytest.raises(BadInput) as refusal:
        enter_history([(CODE, date(2025, 3, 6), D(1)), *given], desk.publisher)
    for problem, (code, day, _, cause) in zip(refusal.value.problems, rows, strict=True):
        assert problem.field == f"{code} {day}"
        assert cause in problem.cause
    assert not Nav.objects.filter(day="2025-03-06")
    with pytest.raises(Refused, match="Only an operator or a publisher"):
        enter_history([], desk.custodian)


@pytest.mark.parametrize("meanwhile", [("2025-03-03", "1.2"), ("2025-03-04", "1.1")])
def test_a_range_takes_only_the_figures_that_were_seen(desk, meanwhile):
    desk.enter(("2025-03-03", "1.1"))
    seen = Waiting(desk.share_class).to_verify(desk.custodian).digest
    desk.enter(meanwhile)
    with pytest.raises(Refused, match="changed since you saw them"):
        verify_range(desk.share_class, None, None, seen, desk.custodian)
    desk.verify()
    with pytest.raises(Refused, match="changed since you saw them"):
        publish_range(desk.share_class, None, None, seen, desk.publisher)


def test_a_range_passes_over_ones_own_the_disputed_and_other_days(desk):
    desk.custodian.roles.append("operator")
    enter_history([(CODE, date(2025, 6, 6), D(1))], desk.custodian)
    desk.enter(("2025-06-04", "1"), ("2025-06-05", "1"), (FIRST_DAY, "1"))
    desk.key("1.1")
    assert (desk.verify(first=date(2025, 6, 5)), desk.publish()) == (1, 1)
    assert Nav.objects.exclude(published_at=None).get().day == date(2025, 6, 5)
    with pytest.raises(Refused, match="You entered"):
        key_blind({(desk.share_class, date(2025, 6, 6)): "1"}, desk.custodian)
    with pytest.raises(Refused, match="Only a publisher"):
        publish_range(desk.share_class, None, None, "", desk.custodian)
    desk.custodian = person("custodian", custodian="Another bank")
    for act in (desk.verify, lambda: desk.key("1")):
        with pytest.raises(Refused, match="custody"):
            act()


def test_a_dispute_ends_when_either_side_comes_round(desk):
    desk.enter((FIRST_DAY, "1.25"))
    assert desk.key("1.52") == (0, 1)
    assert (stored().custodian_figure, stored().verified_at) == (D("1.52"), None)
    desk.enter((FIRST_DAY, "1.26"))
    assert stored().custodian_figure is None
    assert [desk.key("1.27"), desk.key("１.２６００")] == [(0, 1), (1, 0)]
    assert (stored().custodian_figure, stored().published_at) == (None, None)


def test_an_override_uses_and_publishes_the_managers_figure_and_keeps_the_custodians(desk):
    desk.buy_without_a_nav()
    desk.enter((FIRST_DAY, "1.25"))
    with pytest.raises(Refused, match="no open dispute"):
        propose(OverrideCustodian(CODE, FIRST_DAY), desk.publisher)
    desk.key("1.26")
    approval = propose(OverrideCustodian(CODE, FIRST_DAY), desk.publisher, "The bond's price")
    assert stored().verified_at is None
    desk.key("1.27")
    with pytest.raises(Refused, match="Things have changed"):
        approve(approval.pk, desk.reviewer)
    desk.key("1.26")
    approve(approval.pk, desk.reviewer)
    clear_day(FIRST_DAY)
    assert Confirmation.objects.get().shares == 800
    assert stored().published_at
    assert stored().custodian_figure == D("1.26")


def test_investors_see_a_figure_once_published_which_may_be_after_its_run(desk):
    def seen():
        estimate = quote("1", "purchase", CODE, D(1000), at=datetime(2025, 6, 9, 10, tzinfo=clock.BEIJING))
        return holdings_of("1", FIRST_DAY)[0].nav, estimate.price.shares

    desk.buy_without_a_nav()
    desk.enter(("2025-06-06", "1"))
    desk.verify(), desk.publish()
    desk.enter((FIRST_DAY, "1.25"))
    desk.verify()
    assert seen() == (1, 1000)
    clear_day(FIRST_DAY)
    assert desk.publish() == 1
    assert holdings_of("1", desk.day)[0].nav == D("1.25")


def test_a_published_figure_is_corrected_after_a_withdrawal_or_a_reversal(desk):
    Registrar.objects.update(posts_by_itself=False)
    desk.price()
    with pytest.raises(BadInput, match="is published"):
        desk.enter((FIRST_DAY, "1.1"))
    approve(propose(WithdrawFigure(CODE, FIRST_DAY), desk.publisher).pk, desk.reviewer)
    desk.enter((FIRST_DAY, "1.1"))
    desk.verify(), desk.publish()
    run = post_run(run_trial(FIRST_DAY).pk)
    with pytest.raises(Refused, match="reverse the run first"):
        propose(WithdrawFigure(CODE, FIRST_DAY), desk.publisher)
    reverse_run(run.pk)
    desk.enter((FIRST_DAY, "1.2"))
    assert (stored().nav, stored().verified_at, stored().published_at) == (D("1.2"), None, None)


@pytest.mark.parametrize(
    ("nav", "factor", "is_raised", "dealt_at", "shares"),
    [
        ("1.2345", "-0.005", False, "1.2283", "814.13"),
        ("1.0100", "0.005", False, "1.0151", "985.12"),
        ("1.23456789", "0", True, "1.23456789", "810.00"),
        ("1.234500", "-0.005", True, "1.228328", "814.11"),
    ],
)
def test_orders_deal_at_a_swung_or_more_precise_nav(desk, nav, factor, is_raised, dealt_at, shares):
    desk.buy_without_a_nav()
    marks = {"swing_factor": D(factor), "has_raised_precision": is_raised}
    enter_nav(desk.share_class, FIRST_DAY, D(nav), desk.publisher, **marks)
    assert (stored().swing_factor, stored().has_raised_precision) == (D(factor) or None, is_raised)
    assert desk.key(dealt_at).agreed == 1
    clear_day(FIRST_DAY)
    assert Confirmation.objects.get().shares == D(shares)


def test_special_navs_that_are_refused(desk):
    for day, nav, marks, cause in [
        (date(2025, 6, 8), "1", {}, "exchanges are shut"),
        (date(2024, 6, 30), "1", {"swing_factor": D("0.01")}, "Nobody deals"),
        (FIRST_DAY, "1", {"swing_factor": D("-0.5")}, "at most 5%"),
        (FIRST_DAY, "1.00001", {"swing_factor": D("0.01")}, "four decimals"),
        (FIRST_DAY, "1.0001", {"has_raised_precision": True}, "five to eight"),
    ]:
        with pytest.raises(Refused, match=cause):
            enter_nav(desk.share_class, day, D(nav), desk.publisher, **marks)


def test_a_jump_goes_by_the_kind_of_fund_with_dividends_added_back(desk):
    DividendPlan.objects.create(share_class_id=CODE, record_on=date(2025, 6, 4), per_10_shares=D("0.5"))
    desk.enter(("2025-06-03", "1.05"), ("2025-06-04", "1"), ("2025-06-05", "1.01"), ("2025-06-06", "0.99"))
    assert desk.flags() == desk.flags(first=date(2025, 6, 6)) == {"0606": ["jump"]}
    Fund.objects.filter(pk="015008").update(kind="equity")
    assert desk.flags() == {}
    desk.enter(("2025-06-05", "0.4"), ("2025-06-06", "4"), ("2025-06-08", "4"), code=INCOME)
    assert desk.flags(INCOME) == {"0606": ["jump"], "0608": ["gap"]}


def test_a_holiday_is_no_gap_but_a_missing_half_years_end_is(desk):
    desk.enter(("2024-06-07", "1"), ("2024-06-11", "1"), ("2024-06-28", "1"), ("2024-07-01", "1"))
    assert desk.flags() == {"0628": ["gap"], "0701": ["gap"]}


def test_a_cumulative_nav_is_flagged_where_it_goes_astray(desk):
    DividendPlan.objects.create(share_class_id=CODE, record_on=date(2025, 3, 4), per_10_shares=D("0.05"))
    stated = ["1", "1.005", "1.05", "1.005", "1.008"]
    desk.enter(*((date(2025, 3, 3 + n), "1", each) for n, each in enumerate(stated)), ("2025-03-10", "1", "1.008"))
    assert desk.flags() == {"0305": ["cumulative"], "0307": ["cumulative"]}
    assert desk.enter(("2025-03-05", "1", "1.005")) == (1, 0)
    assert desk.flags() == {"0307": ["cumulative"]}


@pytest.mark.parametrize("stated", [("1.3", "0.1"), ("1.2", "0.2")])
def test_what_is_stated_with_a_nav_is_part_of_what_was_seen(desk, stated):
    desk.enter(("2025-03-03", "1.1", "1.2", "0.1"))
    seen = Waiting(desk.share_class).to_verify(desk.custodian).digest
    assert desk.enter(("2025-03-03", "1.1", "1.2")) == (0, 1)
    assert desk.enter(("2025-03-03", "1.1", *stated)) == (1, 0)
    with pytest.raises(Refused, match="changed since you saw them"):
        verify_range(desk.share_class, None, None, seen, desk.custodian)


def test_income_is_not_published_before_its_day_even_by_an_override(desk, monkeypatch):
    desk.share_class, sunday = ShareClass.objects.get(pk=INCOME), date(2025, 6, 15)
    desk.custodian.custodian = desk.share_class.fund.custodian
    desk.enter(*((f"2025-06-{day}", "0.5") for day in (13, 14, 15)), code=INCOME)
    key_blind({(desk.share_class, sunday): "0.6"}, desk.custodian)
    approve(propose(OverrideCustodian(INCOME, sunday), desk.publisher, "The accrual").pk, desk.reviewer)
    assert (desk.verify(), desk.publish()) == (2, 1)
    assert DailyIncome.objects.exclude(published_at=None).get().day == NOW.date()
    monkeypatch.setattr(clock, "now", lambda: NOW.replace(day=15))
    assert desk.publish() == 2
