"""In 2025 the exchanges shut on 1 January, 28 January to 4 February, 4 April, 1 to 5 May, and 1 to 8 October."""

from datetime import date

import pytest

from funds import deadlines
from funds.deadlines import Period
from funds.operations import bundled_calendar

CALENDAR = bundled_calendar()
day = date.fromisoformat


@pytest.mark.parametrize(
    ("rule", "start", "due"),
    [
        (deadlines.nav_due, "2025-09-30", "2025-10-01"),
        (deadlines.ad_hoc_due, "2025-09-30", "2025-10-02"),
        (deadlines.advance_notice_due, "2025-10-09", "2025-10-08"),
        (deadlines.offering_documents_due, "2025-05-06", "2025-05-03"),
        (deadlines.effective_notice_due, "2025-04-30", "2025-05-01"),
        (deadlines.yearly_update_due, "2024-10-08", "2025-10-08"),
        (deadlines.yearly_update_due, "2024-02-29", "2025-02-28"),
        (deadlines.small_fund_meeting_due, "2025-04-01", "2025-10-01"),
    ],
)
def test_a_holiday_does_not_move_a_deadline_in_days_or_months(rule, start, due):
    assert rule(day(start)) == day(due)


@pytest.mark.parametrize(
    ("rule", "start", "due"),
    [
        (deadlines.income_due, "2025-09-30", "2025-10-01"),
        (deadlines.income_due, "2025-10-01", "2025-10-10"),
        (deadlines.income_due, "2025-10-08", "2025-10-10"),
        (deadlines.income_due, "2025-06-14", "2025-06-17"),
        (deadlines.prospectus_due, "2025-09-29", "2025-10-10"),
        (deadlines.resumption_due, "2025-01-27", "2025-02-05"),
        (deadlines.small_fund_plan_due, "2025-04-25", "2025-05-14"),
    ],
)
def test_a_deadline_in_working_days_skips_the_holiday(rule, start, due):
    assert rule(day(start), CALENDAR) == day(due)


@pytest.mark.parametrize(
    ("name", "last", "due"),
    [
        ("2024Q4", "2024-12-31", "2025-01-22"),
        ("2025Q1", "2025-03-31", "2025-04-22"),
        ("2025Q3", "2025-09-30", "2025-10-29"),
        ("2025H1", "2025-06-30", "2025-08-31"),
        ("2024", "2024-12-31", "2025-03-31"),
    ],
)
def test_periodic_reports(name, last, due):
    period = Period.named(name)
    assert (period.name, period.last, period.report_due(CALENDAR)) == (name, day(last), day(due))


@pytest.mark.parametrize("name", ["", "2025Q5", "2025H2", "0000", "9999", "2025q1", "２０２５"])
def test_other_names_are_no_period(name):
    assert Period.named(name) is None


def test_a_fund_under_two_months_old_owes_no_report():
    assert Period.named("2025Q2").is_owed(day("2025-05-01"))
    assert not Period.named("2025Q2").is_owed(day("2025-05-02"))


@pytest.mark.parametrize(("record_on", "due"), [("2025-10-10", "2025-10-01"), ("2025-09-30", "2025-09-30")])
def test_a_dividend_is_announced_two_days_after_its_approval_and_by_its_record_date(record_on, due):
    assert deadlines.dividend_notice_due(day("2025-09-29"), day(record_on)) == day(due)


def test_a_small_fund_that_owes_no_report_yet_discloses_in_its_first():
    periods = [deadlines.small_fund_report(day("2025-06-20"), day(each)) for each in ("2025-05-01", "2025-05-02")]
    assert [period.name for period in periods] == ["2025Q2", "2025Q3"]


def test_navs_are_weekly_until_dealing_opens():
    days = [date(2025, 4, number) for number in range(1, 17)]
    assert [each.day for each in days if deadlines.owes_nav(each, day("2025-04-15"), CALENDAR)] == [3, 11, 15, 16]


def test_a_half_year_ends_with_a_nav_on_a_closed_day_too():
    owed = [deadlines.owes_nav(day(each), date.min, CALENDAR) for each in ("2024-06-29", "2024-06-30")]
    assert owed == [False, True]
