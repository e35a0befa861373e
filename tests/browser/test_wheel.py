"""The wheel, built from the checkout and run from another folder. `make try-installs` tries the slower ways."""

import signal
import subprocess
import zipfile

import pytest

from tests.mingce import installed
from tests.mingce.servers import reachable_folder


@pytest.fixture(scope="module")
def wheel():
    with reachable_folder() as home:
        yield installed.install_wheel(home / "基金 名册")


def test_it_has_every_file_of_the_product_and_is_what_is_imported(wheel):
    installed.check_imports(wheel)
    assets = ("templates", "static", "locale")
    listing = ["git", "ls-files", "-z", *installed.PACKAGES, *assets]
    tracked = subprocess.check_output(listing, cwd=installed.ROOT, text=True).strip("\0").split("\0")
    with zipfile.ZipFile(next(wheel.home.glob("*.whl"))) as archive:
        packed = set(archive.namelist())
    present = [name for name in tracked if (installed.ROOT / name).exists()]
    assert {f"mingce/{name}" if name.startswith(assets) else name for name in present} - packed == set()


def test_it_replays_a_book(wheel):
    installed.check_replay(wheel)


def test_it_reads_a_workbook_in_a_process_of_its_own(wheel):
    script = "import sys, core.tables.workbook as w; print(w.sheet_grids(open(sys.argv[1], 'rb'), 9)[0].height)"
    book = installed.ROOT / "tests/core/tables/two-rows.xls"
    assert wheel.run(wheel.bin / "python", "-c", script, book) == "3\n"


def test_it_runs_the_demo(wheel, loaded_demo, data_folder):
    subprocess.run(["cp", "-pR", loaded_demo, data_folder], check=True)
    demo = wheel.demo(data_folder)
    try:
        installed.check_pages(demo.wait_until_ready())
    finally:
        if demo.process.poll() is None:
            demo.stop(signal.SIGTERM)
