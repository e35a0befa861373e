import os
import subprocess
import sys
from pathlib import Path

import pytest
from django.core.management import call_command

NAVS = "净值日期,单位净值,分红送配\n2024-02-08,1.001,每份派现金0.0190元\n2024-02-07,1.02,\n2024-02-07,1.02,\n"
INCOMES = "40038,2024-02-07,0.5865\n"


@pytest.fixture
def read(tmp_path):
    def run(kind, text, *options, encoding="utf-8", **variables):
        (tmp_path / "file.csv").write_text(text, encoding)
        # Nothing is there, so any use of a database would fail.
        environment = os.environ | {"LC_ALL": "C.UTF-8", "DATABASE_URL": f"postgresql:///none?host={tmp_path}"}
        command = [Path(sys.executable).with_name("mingce"), "read", kind, "file.csv", *options]
        return subprocess.run(
            command, cwd=tmp_path, env=environment | variables, capture_output=True, text=True, check=False
        )

    return run


def test_navs_go_to_standard_output_and_warnings_to_standard_error(read):
    result = read("nav", NAVS)
    assert result.stdout == "date,class,nav,cumulative_nav,dividend\n2024-02-07,,1.0200,,\n2024-02-08,,1.0010,,0.0190\n"
    assert (result.returncode, result.stderr[:34]) == (0, "Warning: file.csv:3: Repeated rows")


def test_a_refusal_says_how_to_name_the_columns(read):
    result = read("income", INCOMES)
    assert (result.returncode, result.stdout) == (2, "")
    assert result.stderr.endswith("--column date=1 --column per_10k=2\n")
    named = read("income", INCOMES, "--column=class=1", "--column=date=2", "--column=per_10k=3")
    assert named.stdout == "date,class,per_10k,yield_7d\n2024-02-07,040038,0.5865,\n"


EXCHANGE = (
    "OFDCFDAT\n21\n996\nH0\n20250618\n001\n03\n\n\n003\nFUNDCODE\nCharge\nSpecifyRateFee\n00000002\n"
    "0150080000123450000000000\n=1+1            001500000\nOFDCFEND\n"
)


def test_an_exchange_file_has_its_decimal_points_and_is_utf8_in_any_locale(read):
    result = read("exchange", EXCHANGE.replace("015008", "𠮷䶮"), encoding="gb18030", PYTHONIOENCODING="ascii")
    assert result.stdout == "FUNDCODE,Charge,SpecifyRateFee\n𠮷䶮,1234.50,0.00000000\n'=1+1,0.00,0.01500000\n"


def test_an_index_lists_its_files(tmp_path, capsys):
    (tmp_path / "index").write_text("OFDCFIDX\n21\n996\nH0\n20250618\n001\nOFD_996_H0_20250618_03.txt\nOFDCFEND")
    call_command("read", "exchange", str(tmp_path / "index"))
    assert capsys.readouterr().out == "FileName,FileType\nOFD_996_H0_20250618_03.txt,03\n"


def test_a_late_fault_leaves_nothing_printed(read):
    result = read("exchange", EXCHANGE.replace("001500000", "0.0150000"))
    assert (result.returncode, result.stdout) == (2, "")
    assert result.stderr.startswith("file.csv:16: SpecifyRateFee: “0.0150000” is not a number")
