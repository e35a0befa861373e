"""xlsx and xls. An xlsx is mostly changed inside its zip, which is then packed again with true checksums."""

import os
import zipfile
from contextlib import contextmanager
from datetime import date, time, timedelta
from io import BytesIO
from pathlib import Path
from random import Random

import xlsxwriter

from core.tables import unpacked_size
from tests.soak.fuzz import mutations, tables

XLS = Path(__file__).parents[2] / "core/tables/two-rows.xls"
ROWS = [
    ["基金代码", "姓名", "日期", "分红方式", "份额", "at"],
    [6519, "张三", date(2024, 2, 7), True, 266.65, time(9, 30)],
    ["015008", "王𠮷䶮", 45330, "再投资", "=600*2", timedelta(hours=30)],
]
PLACES = [
    b"A0",
    b"A1",
    b"XFD1048576",
    b"A4294967296",
    b"ZZZZZZZZ1",
    b"A1:XFD1048576",
    b"C3:A1",
    b"",
    b"1",
    b"&#88;FD99999",
]
TYPES = [b"s", b"n", b"b", b"e", b"d", b"str", b"inlineStr", b"9"]
TEXTS = [*mutations.NUMBERS, *mutations.ODD_TEXT, "&#0;", "&#xD800;", "_x0000_", "_xD800_", "&a;", "9999-99-99T25:00"]
MAX_MEMBER_BYTES = 8 * 1024**2


@contextmanager
def prepared():
    yield [_xlsx(), _xlsx(constant_memory=True, date_1904=True), XLS.read_bytes()], os.environ


def _xlsx(**options):
    file = BytesIO()
    with xlsxwriter.Workbook(file, {"default_date_format": "yyyy/m/d", **options}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(ROWS):
            sheet.write_row(number, 0, row)
        book.add_worksheet().merge_range("B2:C3", "说明", None)
        book.define_name("Rows", "=Sheet1!$A$1:$F$3")
    return file.getvalue()


def mutate(data, max_size, seed):
    random = Random(seed)
    try:
        with zipfile.ZipFile(BytesIO(data)) as archive:
            members = {name: archive.read(name) for name in archive.namelist()}
    except Exception:  # Whatever is wrong with it, it can't be changed from inside.
        members = {}
    names = [name for name in members if name.startswith("xl/") and "theme" not in name]
    if not names or random.random() < 0.15:
        return _in_place(data, random)
    name = random.choice(names + 4 * [name for name in names if name.endswith("sheet1.xml")])
    members[name] = _changed_xml(members[name], random)[:MAX_MEMBER_BYTES]
    packed = BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()[:max_size]


def _in_place(data, random):
    """Both containers are full of offsets and sizes, so nothing is moved."""
    width = random.choice([1, 2, 4])
    value = random.choice([*mutations.LIMITS, random.getrandbits(32), random.randrange(16)]) % 256**width
    # Most of a small xls is filling.
    at = random.choice([at for at, byte in enumerate(data) if byte not in (0, 32, 255)] or [0]) + random.randrange(4)
    return data[:at] + value.to_bytes(width, "little") + data[at + width :]


def _repeated(piece, times):
    return piece * min(times, MAX_MEMBER_BYTES // (len(piece) + 1))


def _changed_xml(xml, random):
    def one(pattern, change):
        return mutations.replaced(xml, pattern, random, change)

    match random.randrange(8):
        case 0:
            return mutations.with_another_number(xml, random)
        case 1:
            return one(rb'(?<=")[A-Z]+\d+(:[A-Z]+\d+)?(?=")', lambda _old: random.choice(PLACES))
        case 2:
            return one(rb'(?<= [ts]=")\w+', lambda _old: random.choice(TYPES))
        case 3:
            return one(
                rb"(?<=<[vt]>)[^<]*", lambda old: random.choice([random.choice(TEXTS).encode(), _repeated(old, 20_000)])
            )
        case 4:
            return one(
                rb' \w+="[^"]*"', lambda old: random.choice([b"", old.replace(b'"', b"'"), old.replace(b"=", b" = ")])
            )
        case 5:
            return one(rb"<(c|row|si|xf|sheet)\b.*?(</\1>|/>)", lambda old: _repeated(old, random.choice([0, 2, 3000])))
        case 6:
            return one(rb"</?\w+", lambda old: random.choice([b"", (old + b">") * 10_000 + old]))
    return mutations.blindly(xml)


def check(data):
    assert unpacked_size(BytesIO(data)) >= len(data)
    tables.read(data)
