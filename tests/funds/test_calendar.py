import time
from datetime import date, datetime

import pytest

from funds.models import CalendarYear
from funds.operations import bundled_calendar, load_calendar, seed_calendar

CALENDAR = bundled_calendar()


@pytest.fixture(params=["UTC", "Asia/Shanghai", "America/Los_Angeles"])
def any_server_time_zone(request):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TZ", request.param)
        time.tzset()
        yield
    time.tzset()


def test_2024_had_242_open_days():
    assert len(CALENDAR.working_days(date(2024, 1, 1), date(2024, 12, 31))) == 242


@pytest.mark.parametrize(
    "day",
    [
        pytest.param(date(2024, 2, 9), id="a state working day on which the exchanges shut"),
        pytest.param(date(2020, 1, 31), id="a holiday extended at short notice"),
        pytest.param(date(2024, 2, 18), id="a Sunday made a state working day"),
    ],
)
def test_closed_days(day):
    assert not CALENDAR.is_working_day(day)


@pytest.mark.parametrize(
    ("submitted_at", "trade_date"),
    [
        ("2024-02-08 14:59:59.999999", "2024-02-08"),
        ("2024-02-08 15:00:00", "2024-02-19"),
        ("2024-03-09 10:00:00", "2024-03-11"),
        ("2024-02-08 06:59:59Z", "2024-02-08"),
        ("2024-02-08 07:00:00Z", "2024-02-19"),
        ("2024-03-11 23:30:00Z", "2024-03-12"),
        ("2024-03-11 23:30:00-07:00", "2024-03-12"),
        ("2018-02-15 09:30:00", "2018-02-22"),
        ("2018-02-22 09:30:00", "2018-02-22"),
    ],
)
def test_the_trade_date_goes_by_beijing_time(any_server_time_zone, submitted_at, trade_date):
    assert str(CALENDAR.trade_date(datetime.fromisoformat(submitted_at))) == trade_date


def test_counting_working_days_skips_a_long_closure():
    assert CALENDAR.after(date(2024, 2, 8)) == date(2024, 2, 19)
    assert CALENDAR.after(date(2024, 2, 8), 7) == date(2024, 2, 27)
    assert CALENDAR.before(date(2024, 2, 19)) == date(2024, 2, 8)


def test_past_the_known_years_only_weekends_count():
    assert not CALENDAR.covers(date(2041, 10, 1))
    assert CALENDAR.on_or_after(date(2041, 10, 1)) == date(2041, 10, 1)
    assert CALENDAR.on_or_after(date(2041, 10, 5)) == date(2041, 10, 7)


def test_seeding_keeps_a_year_that_staff_have_edited(db):
    CalendarYear.objects.update_or_create(year=2024, defaults={"closures": [date(2024, 3, 11)]})
    seed_calendar()
    calendar = load_calendar()
    assert calendar.years == CALENDAR.years
    assert {day for day in calendar.closures if day.year == 2024} == {date(2024, 3, 11)}
