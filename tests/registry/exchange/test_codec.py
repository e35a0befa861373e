import datetime as dt
from decimal import Decimal
from io import BufferedReader, BytesIO, RawIOBase
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.problems import BadInput
from registry.exchange import codec
from registry.exchange.codec import BadField, Envelope, Formatter, layout

SAMPLES = Path(__file__).parents[4] / "shared/jrt0017/samples"
needs_samples = pytest.mark.skipif(not SAMPLES.exists(), reason="The outside samples are not here")
pytestmark = pytest.mark.usefixtures("english")
DAY = dt.date(2025, 6, 18)
EVERY_LAYOUT = [(version, file_type) for version in codec.VERSIONS for file_type in codec.TYPES]
# 乗 and 亅 end in the bytes of \ and |, and 𠮷 holds those of two digits.
RARE = "䶮𠮷乗亅丂€張张%"
FILE = (
    "OFDCFDAT\r\n21  \r\n996      \r\nH0       \r\n20250618\r\n001\r\n03\r\n996     \r\nH0      \r\n003\r\n"
    "FundCode\r\nApplicationAmount\r\nBranchCode\r\n00000002\r\n"
    "0150080000000000123450䶮北     \r\n015009                         \r\nOFDCFEND\r\n"
).encode("gb18030")
VALUES = [
    {"FundCode": "015008", "ApplicationAmount": Decimal("1234.50"), "BranchCode": "䶮北"},
    {"FundCode": "015009", "ApplicationAmount": 0, "BranchCode": ""},
]
INDEX = b"OFDCFIDX\r\n21\r\n996\r\nH0\r\n20250618\r\n001\r\nOFD_996_H0_20250618_03.TXT\r\nOFDCFEND\r\n"


def read(source, start=0):
    stream = BytesIO(source) if isinstance(source, bytes) else source
    head = codec.read_head(stream, "file")
    if isinstance(head, codec.Index):
        return head
    return [head.layout.values(record) for _line, record in codec.read_records(stream, head, start)]


def refusal(source):
    with pytest.raises(BadInput) as caught:
        read(source)
    (problem,) = caught.value.problems
    return problem


def written(version, file_type, records):
    stream = BytesIO()
    codec.write_data(stream, Envelope(version, "H0", "996", DAY), file_type, records)
    return stream.getvalue()


@pytest.mark.parametrize("source", [FILE, INDEX])
@pytest.mark.parametrize("day", [b"99991231", b"00010101"])
def test_a_file_dated_at_an_end_of_the_calendar_is_refused(source, day):
    problem = refusal(source.replace(b"20250618", day))
    assert (problem.line, problem.cause) == (5, "The year must be from 1990 to 2199.")


@needs_samples
def test_the_sample_holds_its_purchases():
    records = read((SAMPLES / "OFD_996_H0_20170427_03.txt").read_bytes())
    assert [record["BusinessCode"] for record in records] == ["022"] * 1006
    assert sum(record["ApplicationAmount"] for record in records) == Decimal("6457358.05")


@needs_samples
@pytest.mark.parametrize(("version", "file_type"), EVERY_LAYOUT)
def test_our_headers_equal_the_empty_samples(version, file_type):
    (sample,) = SAMPLES.glob(f"empty/v{version}/*/OFD_*_{file_type}.TXT")
    theirs, ours = sample.read_bytes().split(b"\r\n"), written(version, file_type, []).split(b"\r\n")
    assert [ours[place] for place in (0, 1, 6)] == [theirs[place] for place in (0, 1, 6)]
    # Letter case has no meaning, and varies among the samples.
    assert list(map(bytes.upper, ours[9:])) == list(map(bytes.upper, theirs[9:]))
    assert read(sample.read_bytes().replace(b"transferdate", b"20250618")) == []


@pytest.mark.parametrize(
    ("version", "lines"),
    [
        (21, "OFDCFIDX|21  |H0       |996      |20250618|001|"),
        (22, "OFDCFIDX|22      |H0                  |996                 |20250618|00000001|"),
    ],
)
def test_an_index_is_written_to_its_version_s_widths(version, lines):
    envelope = Envelope(version, "H0", "996", DAY)
    content = codec.index_bytes(envelope, [envelope.data_name("07")])
    assert content == f"{lines}OFD_H0_996_20250618_07.TXT|OFDCFEND|".replace("|", "\r\n").encode()
    assert read(content).files == (envelope.data_name("07"),)


@settings(max_examples=60, deadline=None)
@given(st.sampled_from(EVERY_LAYOUT), st.data())
def test_records_come_back_as_they_went(kind, data):
    fields = data.draw(st.lists(st.sampled_from(layout(*kind).fields), min_size=1, max_size=12, unique=True))
    characters = st.sampled_from(RARE) | st.characters(categories=["L", "N", "P", "S"])
    values, packed = [], []
    for field in fields:
        if field.is_number:
            packed.append(data.draw(st.integers(0, 10**field.length - 1)))
            values.append(Decimal(packed[-1]) / 10**field.decimals)
        else:
            text = data.draw(st.text(characters, max_size=field.length))
            while len(text.encode("gb18030")) > field.length:
                text = text[1:]
            values.append(text)
            packed.append(text.encode("gb18030"))
    row = Formatter(layout(*kind), [field.name for field in fields])
    first, second = read(written(*kind, [row(values), row.packed(packed)]))
    assert first == second
    assert [first.pop(field.name) for field in fields] == values
    assert not any(first.values())


@settings(deadline=None)
@given(st.text(RARE + "a", min_size=10, max_size=20))
def test_prose_is_cut_between_characters(text):
    field = layout(21, "01")["AccountAbbr"]
    kept = field.text(field.encode(text))
    assert text.startswith(kept)
    assert kept == text or len(text[: len(kept) + 1].encode("gb18030")) > field.length == len(field.encode(text))


def test_control_characters_and_half_characters_cannot_break_a_record():
    row = Formatter(layout(21, "02"), ["InvestorName", "BranchCode"], {"ErrorDetail": "100%\n"})
    records = [row(["张\r\n三\0\u2028\ud800", "a\tb"]), row.packed([b"a\r\nb", b"12345678\xd5"])]
    found = [
        (each["InvestorName"], each["BranchCode"], each["ErrorDetail"]) for each in read(written(21, "02", records))
    ]
    assert found == [("张  三  ?", "a b", "100%"), ("a  b", "12345678?", "100%")]


@pytest.mark.parametrize("value", ["1000", "-0.0001", "1.00005", "NaN", "Infinity", "1E+999999", "1E-999999"])
def test_a_number_that_does_not_fit_is_an_error(value):
    with pytest.raises(BadField, match=r"^NAV: .* 7 digits, 4 of them decimals"):
        Formatter(layout(21, "04"), ["NAV"])([Decimal(value)])


@pytest.mark.parametrize(
    ("values", "error"),
    [([10**7, b""], BadField), ([-1, b""], BadField), ([1, b"1234567"], BadField), ([Decimal("1.5"), b""], TypeError)],
)
def test_the_fast_way_checks_as_much(values, error):
    with pytest.raises(error):
        Formatter(layout(21, "04"), ["NAV", "FundCode"]).packed(values)


def test_one_list_of_names_serves_every_version():
    names, values = ["FundVolBalance", "NAV"], [5, Decimal("1.2345")]
    old, new = (read(written(each, "04", [Formatter(layout(each, "04"), names)(values)]))[0] for each in (20, 22))
    assert (old.get("FundVolBalance"), old["NAV"], new["FundVolBalance"], new["NAV"]) == (None, values[1], *values)
    with pytest.raises(KeyError):
        Formatter(layout(21, "04"), ["Misspelt"])


def test_a_file_in_pieces_is_the_same_and_must_keep_its_count():
    envelope, records = Envelope(21, "H0", "996", DAY), [Formatter(layout(21, "05"), [])([])] * 1001
    assert b"".join(codec.data_chunks(envelope, "05", records, 1001)) == written(21, "05", records)
    with pytest.raises(ValueError, match="counts 1000"):
        list(codec.data_chunks(envelope, "05", records, 1000))


@pytest.mark.parametrize(
    "content",
    [
        FILE,
        FILE.replace(b"\r\n", b"\n"),
        FILE.replace(b" \r\n015009", b" \n015009"),
        FILE.replace(b"21  ", b"21").replace(b"996      ", b"996").replace(b"00000002\r", b"2\r"),
        FILE.replace(b"FundCode", b"FUNDCODE  "),
        FILE.rstrip(),
        FILE + b"\r\n\x1a",
    ],
)
def test_what_real_senders_write_is_accepted(content):
    assert (read(content), read(content, start=1), read(content, start=3)) == (VALUES, VALUES[1:], [])


def test_a_field_left_out_is_empty_and_a_bad_value_spares_the_file():
    stream = BytesIO(FILE.replace(b"123450", b"1234.5"))
    header = codec.read_header(stream)
    cut = header.layout.slicer("applicationamount", "ApplicationVol")
    (line, (amount, shares)), _other = [(line, cut(record)) for line, record in codec.read_records(stream, header)]
    assert (line, shares, header.layout["ApplicationVol"].number(shares)) == (15, b"", 0)
    with pytest.raises(BadField, match=r"ApplicationAmount: .*1234\.5"):
        header.layout["ApplicationAmount"].number(amount)


@pytest.mark.parametrize(
    ("way", "raw"),
    [
        ("text", b"a\0b"),
        ("text", b"a\xd5 "),
        ("text", "张三  ".encode()),
        ("text", "北京市朝阳区（东）1号楼".encode()),
        ("units", b"-1"),
        ("units", b"1 "),
        ("day", b"20250230"),
        ("time", b"240000"),
    ],
)
def test_bad_values(way, raw):
    with pytest.raises(BadField):
        getattr(codec.Field("Some", len(raw)), way)(raw)


@pytest.mark.parametrize(
    ("old", "new", "line", "field", "cause"),
    [
        (FILE, b"", 1, "File mark", "must be OFDCFDAT"),
        (b"OFDCFDAT", b"\xef\xbb\xbfOFDCFDAT", 1, "File mark", "byte-order mark"),
        (b"\r\n", b"\r", 1, "File mark", "CR alone"),
        (b"21  ", b"23  ", 2, "Format version", "“23”"),
        (b"20250618", b"20250631", 5, "Date of sending", "not a date"),
        (b"\n03\r", b"\nR1\r", 7, "File type", "“R1”"),
        (b"003", b"9" * 16, 14, "Field count", "the file has 3"),
        (b"003", b"002", 13, "Record count", "not a count"),
        (b"BranchCode", b"Colour", 13, "Field name", "no field “Colour”"),
        (b"BranchCode", b"fundcode", 13, "Field name", "twice"),
        (b"00000002\r", b"9" * 16 + b"\r", 17, "Record count", "the file has 2"),
        (b"00000002\r", b"00000001\r", 16, "Record count", "OFDCFEND should be here"),
        (b"015009 ", b"015009", 16, "BranchCode", "has 30 bytes, but the header's fields take 31"),
        (b"015009 ", b"015009  ", 16, "BranchCode", "has 32 bytes"),
        (b"015009" + b" " * 25, b"0150090", 16, "ApplicationAmount", "has 7 bytes"),
        ("䶮北".encode("gb18030"), "䶮北".encode(), 15, "BranchCode", "UTF-8"),
        (b"OFDCFEND", b"\r\nOFDCFEND", 17, "OFDCFEND", "a blank line"),
        (b"OFDCFEND\r\n", b"", 17, "OFDCFEND", "closing line is missing"),
        (b"OFDCFEND\r\n", b"OFDCFEND\r\n\r\nmore", 19, "OFDCFEND", "nothing may follow"),
    ],
)
def test_a_broken_file_is_refused_with_line_and_field(old, new, line, field, cause):
    problem = refusal(FILE.replace(old, new))
    assert (problem.file, problem.line, problem.field) == ("file", line, field)
    assert cause in problem.cause


@pytest.mark.parametrize("name", ["../{}", "/{}", "in\\{}", "C:{}", "{}/..", "{}\0", "OFI_996_H0_20250618.TXT"])
def test_an_index_can_name_no_path(name):
    plain = "OFD_996_H0_20250618_03.TXT"
    problem = refusal(INDEX.replace(plain.encode(), name.format(plain).encode()))
    assert (problem.line, problem.field) == (7, "File name")


def test_an_index_lists_its_own_files_of_any_type():
    assert read(INDEX.replace(b"_03.TXT", b"_r1_002.txt")).files == (codec.FileName("OFD", "996", "H0", DAY, "R1", 2),)
    assert "another sender" in refusal(INDEX.replace(b"OFD_996", b"OFD_997")).cause
    assert [refusal(INDEX.replace(b"001", count)).field for count in (b"000", b"002", b"9999")] == ["File count"] * 3


def test_a_name_must_agree_with_the_header():
    header = codec.read_header(BytesIO(FILE))
    codec.check_name(codec.parse_name("ofd_996_h0_20250618_03.txt"), header)
    with pytest.raises(BadInput) as caught:
        codec.check_name(codec.parse_name("OFD_997_H1_20250619_01.TXT"), header)
    assert [problem.line for problem in caught.value.problems] == [3, 4, 5, 7]
    with pytest.raises(BadInput):
        Envelope(21, "H0", "../996", DAY).index_name()


class Endless(RawIOBase):
    def __init__(self, start, filling):
        self.start, self.filling, self.served = BytesIO(start), filling, 0

    def readable(self):
        return True

    def readinto(self, buffer):
        content = self.start.read(len(buffer)) or self.filling * len(buffer)
        buffer[: len(content)] = content
        self.served += len(content)
        assert self.served < 1_000_000
        return len(content)


@pytest.mark.parametrize("filling", [b"0", b" ", b"\n"])
def test_an_endless_file_is_refused_wherever_it_begins(filling):
    for content in (FILE, INDEX):
        for end in range(len(content) + 1):
            assert refusal(BufferedReader(Endless(content[:end], filling))).line


@settings(max_examples=300, deadline=None)
@given(
    st.sampled_from([FILE, INDEX]),
    st.lists(st.tuples(st.integers(0, len(FILE)), st.integers(0, 9), st.binary(max_size=6)), min_size=1, max_size=3),
    st.integers(0, 2),
)
def test_a_mutated_file_is_read_or_refused(content, changes, start):
    for place, length, new in changes:
        content = content[:place] + new + content[place + length :]
    try:
        read(content, start)
    except BadInput as refused:
        problems = refused.problems
        assert all(each.field and "\0" not in str(each) for each in problems)
        assert isinstance(refused, BadField) or problems[0].line
