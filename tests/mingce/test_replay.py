"""`mingce replay`, run as a user runs it."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.books import BOOKS, RESULTS, differences

ROOT = Path(__file__).parents[2]
YUEBAO = ROOT.parent / "shared" / "books" / "yuebao"


def mingce(*arguments, **variables):
    environment = {name: value for name, value in os.environ.items() if name != "DATABASE_URL"}
    command = [sys.executable, ROOT / "manage.py", *arguments]
    done = subprocess.run(command, env=environment | {"LC_ALL": "C.UTF-8"} | variables, capture_output=True, text=True)
    assert "Traceback" not in done.stderr
    return done


@pytest.fixture
def book(tmp_path):
    return shutil.copytree(BOOKS / "prospectus", tmp_path / "book")


# tests/registry/statements/test_book.py replays five-funds, and the next test the offering, with the same comparison.
@pytest.mark.parametrize(
    "source", [BOOKS / "prospectus", pytest.param(YUEBAO, marks=pytest.mark.long)], ids=lambda path: path.name
)
def test_no_row_differs(source, tmp_path):
    if not source.exists():
        pytest.skip("The yuebao book is not beside this repository.")
    done = mingce("replay", source, "--out", tmp_path)
    assert done.returncode == 0, done.stderr
    assert differences(source / "expected", tmp_path) == []
    assert {path.name for path in tmp_path.iterdir()} == {*RESULTS, "timings.json"}
    assert list(json.loads((tmp_path / "timings.json").read_text())) == ["load", "clear", "write"]


def test_workers_give_the_same_results_and_the_register_is_kept(tmp_path, data_folder):
    arguments = ["replay", BOOKS / "offering", "--out", tmp_path, "--data", data_folder]
    unused_database = f"postgresql:///unused?host={tmp_path}"
    done = mingce(*arguments, MINGCE_ACCOUNTS_PER_PART="300", DATABASE_URL=unused_database)
    assert done.returncode == 0, done.stderr
    assert differences(BOOKS / "offering" / "expected", tmp_path) == []
    assert list((data_folder / "logs").glob("worker*"))

    again = mingce(*arguments)
    assert (again.returncode, "already holds a register" in again.stderr) == (2, True)
    verified = mingce("verify", "--data", data_folder)
    assert verified.returncode == 0, verified.stdout + verified.stderr


def test_a_bad_book_leaves_nothing(book, tmp_path, data_folder):
    (book / "income.csv").write_text("date,class,per_10k\nsoon,015008,1\n")
    (book / "dividend.csv").write_text("class,record_date,per_10_shares\n")
    done = mingce("replay", book, "--out", tmp_path / "new" / "out", "--data", data_folder / "inner")
    assert done.stdout.splitlines() == [
        "dividend.csv is not read: a book has no such table.",
        "applications.csv: These columns are not known, and are ignored: note",
    ]
    assert (done.returncode, done.stderr) == (2, "income.csv:2: date: 'soon' is not a date. Write it as 2024-02-07.\n")
    assert not data_folder.exists()
    assert not (tmp_path / "new").exists()


@pytest.mark.parametrize(
    ("file", "row", "message"),
    [
        ("navs.csv", "2024-02-19,015008,1.0570\n", "Class 015008 has no verified NAV for 2024-02-19"),
        ("decisions.csv", "2024-03-22,015008,10%,no\n", "Fund 015008 has a large redemption on 2024-03-22"),
    ],
)
def test_what_a_run_lacks_stops_it_and_earlier_results_stay(book, tmp_path, data_folder, file, row, message):
    (book / file).write_text((book / file).read_text().replace(row, ""))
    out = shutil.copytree(book / "expected", tmp_path / "out")
    data_folder.mkdir()
    done = mingce("replay", book, "--out", out, "--data", data_folder)
    assert (done.returncode, f"{file}: {message}" in done.stderr) == (2, True)
    assert differences(book / "expected", out) == []
    assert (len(list(out.iterdir())), list(data_folder.iterdir())) == (len(RESULTS), [])


def test_a_folder_with_other_files_is_refused_untouched(book, tmp_path, data_folder):
    data_folder.mkdir()
    (data_folder / "notes.txt").write_text("mine")
    assert mingce("replay", book, "--out", tmp_path / "out", "--data", data_folder).returncode == 2
    assert [path.name for path in data_folder.iterdir()] == ["notes.txt"]


def test_results_never_replace_a_books_own_files(book):
    done = mingce("replay", book, "--out", book)
    assert (done.returncode, "is a book" in done.stderr) == (2, True)
