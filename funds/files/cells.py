"""Days, class codes, figures and dividends as histories spell them."""

import re
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal
from functools import lru_cache

from django.utils.translation import gettext as _

from core.tables import Amount, Code, Date, Rate, Unreadable
from core.tables.kinds import PLACEHOLDERS, shown

WRITTEN_DAY = re.compile(r"(?<!\d)(?:\d{4} ?[-/.年] ?\d\d? ?[-/.月] ?\d\d?日?|(?:19|20)\d{6})(?!\d)")
SPAN = re.compile(rf"({WRITTEN_DAY.pattern}) ?(?:[~至到—–/-]+|to) ?({WRITTEN_DAY.pattern})")
# The last day lacks its year, and perhaps its month.
SHORT_SPAN = re.compile(rf"({WRITTEN_DAY.pattern}) ?(?:[~至到—–]+|(?<=日)-) ?(?:(\d\d?)[-/.月])?(\d\d?)日?")
DAY_MARKS = re.compile(r"\*+|\(?(?:(?:星期|周)[一二三四五六日天末]|节?假日|非交易日)\)?|(?<=\d)\.0$|[ T]15:00(?::00)?$")
# Milliseconds since 1970, as charts' data and data frames give a day.
MILLISECONDS = re.compile(r"1\d{7}00000", re.ASCII)
SIX_DIGITS = re.compile(r"(?<![\d.])\d{6}(?!\d|\.\d)")
MARKET = re.compile(r"^(?:of|sh|sz|f)[._]?(?=\d{6}$)|\.(?:of|sh|sz|ss|xshg|xshe|ofcn)$", re.IGNORECASE)
LETTER = re.compile(r"(?<![A-Za-z])[A-Z](?![A-Za-z])")
# What binary floating point leaves behind, as in 1.1320000000000001.
FLOAT_NOISE = re.compile(r"-?\d+\.\d{0,8}?(?:0{6,}|9{6,})\d{1,3}")
CASH = re.compile(
    r"(?:(?:现金)?分红:?)?(?:每?(?P<shares>\d+|十|百)?份?(?:基金)?(?:份额|单位)?(?:派发?|分配?|发放)(?:现金)?"
    r"(?:红利|收益|红|现|息)?)?(?P<cash>\d*\.?\d+)元?(?:/(?P<per>\d+|十)?份)?(?:\(含?税前?\))?[;。]?"
)
PER_TEN = re.compile(r"(?:10|十)份|per[\s_]*10(?!\d)", re.IGNORECASE)
SPLIT = re.compile("折算|分拆|拆分")
NOTHING = PLACEHOLDERS | {"", "---", "——", "暂无数据", "暂无", "#n/a"}

NAV = Amount(places=8, digits=6)
PER_10K = Amount(places=4, digits=4, sign="any")
PERCENT = Amount(places=8, digits=3, sign="any")
DIVIDEND = Amount(places=8, digits=4, sign="not negative")
LEVEL = Amount(places=8, digits=10)
HIGHEST_DEPOSIT_RATE = Decimal("0.2")


def is_blank(cell: str) -> bool:
    return cell.casefold() in NOTHING


@lru_cache(maxsize=20_000)
def days_of(cell: str) -> tuple[date, date]:
    """The first and the last day, which differ only in a cell such as 2020-10-01至2020-10-08."""
    text = DAY_MARKS.sub("", cell).strip()
    if MILLISECONDS.fullmatch(text):
        days, rest = divmod(int(text) // 1000 + 8 * 3600, 86_400)
        # Midnight in Beijing, or in UTC.
        text = str(date(1970, 1, 1) + timedelta(days)) if rest in (0, 8 * 3600) else text
    elif not SPAN.fullmatch(text) and (short := SHORT_SPAN.fullmatch(text)):
        start = Date().parse(short[1])
        month = int(short[2] or start.month)
        end = Date().parse(f"{start.year + (month < start.month)}-{month}-{short[3]}")
        if timedelta(0) <= end - start <= timedelta(31):
            return start, end
    first, last = span.groups() if (span := SPAN.fullmatch(text)) else (text, text)
    return Date().parse(first), Date().parse(last)


def is_day(cell: str) -> bool:
    try:
        days_of(cell)
    except Unreadable:
        return False
    return True


def day_in(text: str) -> date | None:
    """The one day that a title or a header names."""
    with suppress(ValueError):
        (day,) = {Date().parse(found) for found in WRITTEN_DAY.findall(text)}
        return day
    return None


def code_in(text: str) -> str:
    """The one class code that a title or a header names."""
    codes = set(SIX_DIGITS.findall(text))
    return codes.pop() if len(codes) == 1 else ""


def letter_in(text: str) -> str:
    return "".join(LETTER.findall(text)[-1:])


def class_code(cell: str) -> str:
    """Six digits from 006519.OF, sh511600 or the number 6519. Anything else stays as it is."""
    code = Code().parse(MARKET.sub("", cell).removesuffix(".0"))
    return code.zfill(6) if code.isascii() and code.isdigit() else code_in(code) or code


def figure(cell: str, kind: Amount) -> Decimal | None:
    if is_blank(cell):
        return None
    if len(cell) < 30 and FLOAT_NOISE.fullmatch(cell) and len(cell.partition(".")[2]) > 12:
        cell = f"{Decimal(cell):.8f}"
    return kind.parse(cell)


def percent(cell: str) -> Decimal | None:
    return figure(cell.removesuffix("%").strip(), PERCENT)


def deposit_rate(cell: str, header: str) -> Decimal | None:
    """A fraction, from 1.50%, 0.015, or 1.50 under a header with a percent sign."""
    if is_blank(cell):
        return None
    rate = Decimal(Rate(places=8).parse(cell + "%" if "%" in header and "%" not in cell else cell))
    if rate > HIGHEST_DEPOSIT_RATE:
        raise Unreadable(
            _("%(value)s is too high for a deposit rate. Write a percentage with its sign.") % {"value": shown(cell)}
        )
    return rate


def dividend(cell: str, header: str) -> Decimal | None:
    """Yuan a share, from 0.019, 每份派现金0.0190元 or 每10份派0.19元. A split pays nothing."""
    headed = "10" if PER_TEN.search(header) else "1"
    if match := CASH.fullmatch(cell.replace(" ", "")):
        stated = match["shares"] or match["per"] or ("1" if re.search("[每份]", cell) else headed)
        shares = int({"十": "10", "百": "100"}.get(stated, stated))
        cash = figure(match["cash"], DIVIDEND)
    elif SPLIT.search(cell):
        return None
    elif is_blank(cell) or not re.search(r"[^\W\d元]", cell):
        shares, cash = int(headed), figure(cell, DIVIDEND)
    else:
        shares, cash = 0, None
    if not shares:
        raise Unreadable(
            _("%(value)s is not a dividend. Write the yuan a share, as in 0.0190.") % {"value": shown(cell)}
        )
    return cash / shares if cash else None
