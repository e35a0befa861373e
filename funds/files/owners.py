"""Whose a table's figures are, when its rows and headers don't say."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from itertools import pairwise

from core.tables import Line, Sheet
from funds.files import cells
from funds.files.headers import Role, heading_of
from funds.files.layout import Section
from funds.files.records import Record

# Sheets named with nothing but such words are parts of one history, and not classes.
NOT_A_CLASS = re.compile(
    r"(?:sheet|工作表|data|数据|page|history|navs?|income|dividends?|历史|基金|单位|份额|累计|净值|收益率?|分红|送配|每?万份"
    r"|年化|走势|明细|记录|汇总|最新|[qh](?=\d)|(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}"
    r"|[\d\s()第年月日每页表季度上下半一二三四五六七八九十._~-])*+",
    re.IGNORECASE,
)
# A code whose zeros a spreadsheet dropped. It is not a year.
SHORT_CODE = re.compile(r"(?!(?:19|20)\d\d$)[1-9]\d{3,4}", re.ASCII)


def owner_of(sheet: Sheet, section: Section, is_one_of_many: bool) -> str:
    """The class that a table's sheet or title names."""
    title = section.title
    days = [cells.days_of(cell)[1] for cell in section.body[0].cells if cells.is_day(cell)]
    months = {f"{day:{form}}" for day in days for form in ("%Y%m", "%y%m%d", "00%y%m", "00%m%d")}
    named = sheet.name.zfill(6) if SHORT_CODE.fullmatch(sheet.name) else cells.code_in(sheet.name)
    titled = cells.code_in(title) or labelled_code(section.titles)
    if code := next((code for code in (named, titled) if code and code not in months), ""):
        return code
    if not is_one_of_many:
        return ""
    nearest = " ".join(filter(None, section.titles[-1].cells)) if title else ""
    own = "" if NOT_A_CLASS.fullmatch(sheet.name) else sheet.name
    named = next(filter(cells.letter_in, (own, nearest)), own)
    return code_for(named, title) if named else ""


def code_for(owner: str, title: str) -> str:
    """The code of a class that is called A类, if the title says A类(006519)."""
    if code := cells.code_in(owner):
        return code
    letter = cells.letter_in(owner)
    codes = set(re.findall(rf"(?<![A-Za-z]){letter}[^\dA-Za-z]{{0,12}}(\d{{6}})(?!\d)", title)) if letter else set()
    is_code_first = re.match(r"[^A-Z]*\d{6}", title)
    return str(codes.pop()) if len(codes) == 1 and not is_code_first else owner


def labelled_code(lines: Iterable[Line]) -> str:
    """The one code that stands after a label such as 基金代码."""
    codes = set()
    for line in lines:
        parts = [part.strip() for cell in line.cells for part in cell.split(":") if part.strip()]
        for label, value in pairwise(parts):
            heading, code = heading_of(label), cells.MARKET.sub("", value)
            if heading and heading.role == Role.CODE and re.fullmatch(r"[0-9]{1,6}", code):
                codes.add(code.zfill(6))
    return codes.pop() if len(codes) == 1 else ""


def settle(records: Sequence[Record], sheets: dict[str, str], notes: Sequence[Line]) -> None:
    """Use what the rest of the file says. `sheets` has each place's sheet, and `notes` the lines of no table."""
    _part_clashing_sheets(records, sheets)
    owners = {record.owner for record in records}
    codes = {"": labelled_code(notes)} if owners == {""} else {}
    listed = defaultdict(set)
    for line in notes:
        if code := cells.code_in(" ".join(line.cells)):
            for name in owners & {cell for cell in line.cells if cells.letter_in(cell)}:
                listed[name].add(code)
    codes |= {name: found.pop() for name, found in listed.items() if len(found) == 1}
    # A code that is listed for two names is their fund's.
    if len(set(codes.values())) == len(codes):
        for record in records:
            record.owner = codes.get(record.owner) or record.owner


def _part_clashing_sheets(records: Sequence[Record], sheets: dict[str, str]) -> None:
    """Sheets that pass for one class are several if they differ on most of the days that they share."""
    if len(sheets) < 2:
        return
    figures: dict[tuple[str, date], dict[str, Decimal]] = defaultdict(dict)
    for record in records:
        figures[record.owner, record.day][record.place] = record.value
    clashes = defaultdict(list)
    for (owner, _day), by_place in figures.items():
        if len(by_place) > 1:
            clashes[owner].append(len(set(by_place.values())) > 1)
    parted = {owner for owner, each in clashes.items() if sum(each) > max(len(each) / 2, 1)}
    for record in records:
        if record.owner in parted:
            record.owner = sheets[record.place]
