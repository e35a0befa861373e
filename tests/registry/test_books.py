import io
import shutil
from datetime import date
from decimal import Decimal

import pytest
import xlsxwriter
from django.utils import translation

from core.problems import BadInput, Refused
from core.tables import Report, Table
from funds.models import Restriction
from registry.books import Book, load_book, write_results
from registry.clearing import clear_day
from registry.imports import References, import_applications
from registry.models import Application
from tests.books import BOOKS, differences, read_rows

pytestmark = pytest.mark.django_db(transaction=True)
APPLICATION = "002,{id},2024-02-07 10:00:00,000000000001,purchase,015008,100.00,,,,,,,,"


@pytest.fixture
def book(tmp_path):
    with translation.override("en"):
        yield shutil.copytree(BOOKS / "prospectus", tmp_path / "book")


def add(file, *lines):
    with file.open("a", encoding="utf-8") as opened:
        opened.writelines(f"{line}\n" for line in lines)


def problems_of(book):
    with pytest.raises(BadInput) as refusal:
        load_book(Book(book))
    return [(problem.file, problem.line, problem.field) for problem in refusal.value.problems]


def replay(book, out):
    for day in load_book(Book(book)).days:
        clear_day(day)
    write_results(out)


def test_every_problem_of_every_file_is_listed(book):
    shutil.copy(BOOKS / "five-funds/funds/040038.toml", book / "funds")
    add(book / "accounts.csv", "000000000001,另一人,individual", "000000000008,乙,robot")
    add(
        book / "opening.csv",
        "000000000099,002,999999,0,2024-02-07",
        "000000000008,002,015008,1.00,2024-02-06",
        "000000000001,7,015008,1.00,2024-02-06",
        "000000000001,007,015008,1.00,2024-02-06",
    )
    add(
        book / "applications.csv",
        APPLICATION.format(id="01").replace("10:00", "09:30"),
        APPLICATION.format(id="20").replace("07 10:00:00", "06 14:59:59").replace("100.00", "0"),
        APPLICATION.format(id="21").replace("100.00,", "1,500.00"),
        APPLICATION.format(id="22").replace("purchase", "convert"),
        APPLICATION.format(id="=1+1"),
    )
    add(book / "navs.csv", "2024-02-07,006519,1.0505", "2024-02-07,999999,1", "2024-02-07,040038,0.5865")
    add(book / "income.csv", "date,class,per_10k", "2024-02-07,015008,0.5")
    add(book / "dividends.csv", "class,record_date,per_10_shares", "015008,2024-02-09,0.1", "040038,2024-02-08,0.1")
    add(book / "restrictions.csv", "fund,from,to,kind,limit", "015008,2024-02-08,2024-02-07,daily_limit,")
    add(book / "decisions.csv", "2024-03-20,015008,9%,no", "2024-03-20,015009,all,no")
    assert problems_of(book) == [
        ("accounts.csv", 9, "name"),
        ("accounts.csv", 10, "investor_type"),
        ("applications.csv", 18, "amount"),
        ("applications.csv", 19, "submitted_at"),
        ("applications.csv", 19, "amount"),
        ("applications.csv", 20, "shares"),
        ("applications.csv", 21, "shares"),
        ("applications.csv", 21, "to_class"),
        ("applications.csv", 22, "id"),
        ("decisions.csv", 4, "accept"),
        ("decisions.csv", 5, "fund"),
        ("dividends.csv", 2, "record_date"),
        ("dividends.csv", 3, "class"),
        ("income.csv", 2, "class"),
        ("navs.csv", 17, "nav"),
        ("navs.csv", 18, "class"),
        ("navs.csv", 19, "nav"),
        ("opening.csv", 11, "account"),
        ("opening.csv", 11, "class"),
        ("opening.csv", 11, "shares"),
        ("opening.csv", 11, "start_date"),
        ("opening.csv", 14, "distributor"),
        ("restrictions.csv", 2, "to"),
        ("restrictions.csv", 2, "limit"),
    ]


def test_a_broken_definition_is_not_echoed_by_the_rows_that_use_it(book):
    (book / "book.toml").write_text("first_day = 2024-02-07\nlast_day = 2099-01-05\n")
    (book / "funds/006519.toml").write_text("code = = \n")
    (book / "accounts.csv").write_text("name,investor_type\n")
    add(book / "opening.csv", "000000000001,002,006519,many,2024-01-02")
    assert problems_of(book) == [
        ("accounts.csv", 1, "account"),
        ("book.toml", 2, "last_day"),
        ("funds/006519.toml", 1, ""),
        ("opening.csv", 11, "shares"),
    ]


def test_two_files_may_not_describe_one_fund(book):
    shutil.copy(book / "funds/015008.toml", book / "funds/copy.toml")
    assert [(file, field) for file, _line, field in problems_of(book)] == [("funds/copy.toml", "code")]


def test_a_folder_without_book_toml_is_not_a_book(book):
    with pytest.raises(Refused, match="is not a book"):
        Book(book / "funds")


def test_unknown_accounts_and_classes_are_for_the_run_to_reject(book, tmp_path):
    add(
        book / "applications.csv",
        APPLICATION.format(id="20").replace("000000000001", "99"),
        APPLICATION.format(id="21").replace("015008", "15007"),
    )
    replay(book, tmp_path)
    rows = {
        row["id"]: (row["account"], row["class"], row["reason"]) for row in read_rows(tmp_path / "confirmations.csv")
    }
    assert rows["20"] == ("99", "015008", "unknown_account")
    assert rows["21"] == ("000000000001", "15007", "unknown_class")


def test_a_workbook_in_chinese_whose_codes_became_numbers_gives_the_same_results(book, tmp_path):
    rows = read_rows(book / "applications.csv")
    words = {
        "purchase": "申购",
        "redeem": "赎回",
        "convert": "转换",
        "defer": "顺延",
        "type": "业务类型",
        "class": "基金代码",
    }
    numbers = {"distributor", "account", "class", "to_class", "amount", "shares", "discount"}
    with xlsxwriter.Workbook(book / "applications.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_row(0, 0, [words.get(name, name) for name in rows[0]])
        for number, row in enumerate(rows, 1):
            cells = [float(cell) if cell and name in numbers else words.get(cell, cell) for name, cell in row.items()]
            sheet.write_row(number, 0, cells)
    (book / "applications.csv").unlink()
    replay(book, tmp_path)
    assert differences(book / "expected", tmp_path) == []


def test_an_import_is_taken_whole_or_not_at_all_and_only_once(book):
    load_book(Book(book))
    header = (book / "applications.csv").read_text().partition("\n")[0]

    def take(*lines):
        table = Table(io.BytesIO("\n".join([header, *lines, ""]).encode()), "upload.csv", Report())
        return import_applications(table, References.from_register(date(2024, 2, 7)))

    good = [APPLICATION.format(id=f"n{number}") for number in range(3000)]
    with pytest.raises(BadInput, match=r"upload\.csv:3002: amount"):
        take(*good, APPLICATION.format(id="bad").replace("100.00", "100.001"))
    assert Application.objects.count() == 16
    assert (take(*good), take(*good)) == ((3000, 0), (0, 3000))
    assert Application.objects.get(serial="n7").amount == Decimal("100.00")


def test_the_comparison_sees_a_fen(book):
    changed = shutil.copytree(book / "expected", book / "changed")
    add(changed / "accrued.csv", "000000000001,002,040038,0.01")
    assert "accrued.csv: unexpected: 000000000001,002,040038,0.01" in differences(book / "expected", changed)


def test_a_book_may_cap_a_fund(book):
    caps = ["015008,2024-02-07,2024-02-08,规模上限,5000000", "015008,2024-02-07,2024-02-08,net_purchase_cap,1000"]
    add(book / "restrictions.csv", "fund,from,to,kind,limit", *caps)
    load_book(Book(book))
    assert sorted(Restriction.objects.values_list("kind", "limit")) == [
        ("net_purchase_cap", 1000),
        ("size_cap", 5_000_000),
    ]


def test_a_table_saved_as_unicode_text_is_read(book):
    table = (book / "applications.csv").rename(book / "Applications.TXT")
    table.write_text(table.read_text().replace(",", "\t"), "utf-16")
    load_book(Book(book))
    assert Application.objects.count() == 16


def test_accounts_that_lost_their_zeros_do_not_make_strangers_of_their_applications(book):
    (book / "opening.csv").unlink()
    (book / "accounts.csv").write_text((book / "accounts.csv").read_text().replace("\n00000000000", "\n"))
    with pytest.raises(BadInput, match=r"applications\.csv:2: account: '000000000001' was named before as '1'"):
        load_book(Book(book))


def test_a_blank_table_is_empty_and_a_document_used_twice_is_listed_with_the_other_problems(book):
    (book / "income.csv").write_bytes(b"\xef\xbb\xbf\r\n")
    rows = [f"00000000000{number},甲,individual,passport,E12{min(number, 6)}" for number in range(1, 8)]
    (book / "accounts.csv").write_text("account,name,investor_type,document_type,document_number\n")
    add(book / "accounts.csv", *rows)
    add(book / "navs.csv", "soon,015008,1")
    assert problems_of(book) == [("accounts.csv", 8, "document_number"), ("navs.csv", 17, "date")]
