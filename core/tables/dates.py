"""Dates, and moments in Beijing time."""

import re
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal
from functools import lru_cache

from django.utils.translation import gettext as _

from core.tables.kinds import Kind, Unreadable, all_match, joined_if_clean, refuse_lost_digits, shown, tidy

BEIJING = timezone(timedelta(hours=8))
YEARS = range(1900, 2200)
SPREADSHEET_EPOCH = datetime(1899, 12, 30, tzinfo=BEIJING)
# Days since that epoch, from 1982 to 2091. Other numbers are more likely mistakes.
SERIAL = re.compile(r"[3-6]\d{4}(\.\d+)?")
MONTHS = "january february march april may june july august september october november december"
MONTH_NUMBERS = {
    spelling: number for number, name in enumerate(MONTHS.split(), 1) for spelling in (name, name[:3], name[:4])
}

YEAR_FIRST = re.compile(r"(\d{4}) ?[-/.年] ?(\d\d?) ?[-/.月] ?(\d\d?)(?!\d) ?[日号]?|(\d{4})(\d\d)(\d\d)")
YEAR_LAST = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4})(?!\d)")
DAY_THEN_NAME = re.compile(r"(?P<day>\d\d?)[- ](?P<month>[A-Za-z]+)[-., ]+(?P<year>\d{4})")
NAME_THEN_DAY = re.compile(r"(?P<month>[A-Za-z]+)\.? (?P<day>\d\d?),? (?P<year>\d{4})")
WEEKDAY = re.compile(r"[ ,]*\(?(?:星期|周)([一二三四五六日天])\)?")
CLOCK = re.compile(
    r"(?P<before>上午|下午)? ?"
    r"(?:(?P<hour>\d\d?)[:时点](?P<minute>\d\d?)(?:[:分](?P<second>\d\d?)(?:\.(?P<fraction>\d+))?秒?|分)?"
    r"|(?P<packed>\d{6}))"
    r" ?(?P<after>AM|PM)? ?(?P<zone>Z|UTC|[+-]\d\d(?::?\d\d)?)?",
    re.IGNORECASE,
)


def _day_and_rest(text: str) -> tuple[date, str]:
    if match := YEAR_FIRST.match(text):
        year, month, day = (int(part) for part in match.groups() if part)
    elif match := YEAR_LAST.match(text):
        first, second, year = map(int, match.groups())
        if first != second and max(first, second) <= 12:
            raise Unreadable(
                _("In %(value)s the day and the month can't be told apart. Write the year first, as in 2024-02-07.")
                % {"value": shown(text)}
            )
        month, day = sorted((first, second))
    elif match := DAY_THEN_NAME.match(text) or NAME_THEN_DAY.match(text):
        year, month, day = int(match["year"]), MONTH_NUMBERS.get(match["month"].lower(), 0), int(match["day"])
    else:
        raise ValueError(text)
    if year not in YEARS:
        cause = _("%(value)s is not a date from %(first)s to %(last)s.")
        raise Unreadable(cause % {"value": shown(text), "first": YEARS[0], "last": YEARS[-1]})
    found, rest = date(year, month, day), text[match.end() :]
    if weekday := WEEKDAY.match(rest):
        if weekday[1].replace("天", "日") != "一二三四五六日"[found.weekday()]:
            raise Unreadable(_("In %(value)s the day of the week does not fit the date.") % {"value": shown(text)})
        rest = rest[weekday.end() :]
    return found, rest.lstrip("T, ")


def _time_of_day(text: str) -> time:
    match = CLOCK.fullmatch(text)
    if not match:
        raise ValueError(text)
    parts = re.findall("..", match["packed"]) if match["packed"] else match.group("hour", "minute", "second")
    hour, minute, second = (int(part or 0) for part in parts)
    if half := (match["before"] or match["after"] or "").upper():
        afternoon = half in ("PM", "下午")
        if hour > (23 if afternoon else 12):
            raise ValueError(text)
        hour = hour % 12 + 12 * afternoon
    zone = (match["zone"] or "+08:00").upper().replace("UTC", "Z")
    return time.fromisoformat(f"{hour:02}:{minute:02}:{second:02}.{match['fraction'] or 0}{zone}")


def _moment(text: str) -> tuple[datetime, bool]:
    """The moment, in the zone it was written in, and whether a time of day was given."""
    refuse_lost_digits(text)
    if SERIAL.fullmatch(text):
        return SPREADSHEET_EPOCH + timedelta(seconds=round(Decimal(text) * 86_400)), "." in text
    day, rest = _day_and_rest(" ".join(text.split()))
    return datetime.combine(day, _time_of_day(rest) if rest else time(tzinfo=BEIJING)), bool(rest)


def with_day(clock: str, day: str) -> str:
    """A time of day and a date from two cells as one text. A time that is anything more is left as it is."""
    text = tidy(clock)
    # A spreadsheet drops the zero of 093000. A time has no date with it, so this is no day number.
    text = text.zfill(6) if len(text) == 5 and text.isdigit() else text
    if not CLOCK.fullmatch(text) or not day:
        return clock
    return f"{_plain_day(day)} {text}"


@lru_cache(maxsize=1000)
def _plain_day(cell: str) -> str:
    try:
        return str(Date().read(cell) or cell)
    except Unreadable:
        return cell


class Date(Kind):
    def parse(self, text: str) -> date:
        try:
            moment, _has_time = _moment(text)
        except Unreadable:
            raise
        except ValueError:
            raise Unreadable(_("%(value)s is not a date. Write it as 2024-02-07.") % {"value": shown(text)}) from None
        if moment.time() != time.min:
            raise Unreadable(_("%(value)s has a time of day, where a date is wanted.") % {"value": shown(text)})
        return moment.date()


class Time(Kind):
    """A date with a time of day. It is Beijing time unless it names its zone."""

    CLEAN = all_match(r"20\d\d-\d\d-\d\d[ T][012]\d:\d\d:\d\d")

    def parse(self, text: str) -> datetime:
        try:
            moment, has_time = _moment(text)
        except Unreadable:
            raise
        except ValueError:
            raise Unreadable(
                _("%(value)s is not a date and time. Write it as 2024-02-07 09:30:00.") % {"value": shown(text)}
            ) from None
        if not has_time:
            raise Unreadable(_("%(value)s has no time of day.") % {"value": shown(text)})
        return moment.astimezone(BEIJING)

    def read_clean(self, cells: Sequence[str]) -> Sequence[datetime] | None:
        joined = joined_if_clean(cells, self.CLEAN)
        if joined is None:
            return None
        try:
            return list(map(datetime.fromisoformat, joined.replace("\n", "+08:00\n").splitlines()))
        except ValueError:
            return None
