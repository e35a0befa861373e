"""A real Chromium on a real `mingce demo`. Any console error, a blocked script included, fails the test."""

import fcntl
import os
import shutil
import signal
import subprocess
from contextlib import contextmanager
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.windows import windows
from tests.mingce.servers import Server, reachable_folder

QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-first-run",
    "--disable-quic",
]
expect.set_options(timeout=30_000)


# Not for longer than a test: while Playwright's event loop runs, Django refuses to use the database.
@pytest.fixture
def chromium():
    with sync_playwright() as playwright:
        # The shell is the same engine without the browser's own windows, for a third of the processor time.
        path = (
            shutil.which("chromium-headless-shell") or shutil.which("chromium") or playwright.chromium.executable_path
        )
        if not Path(path).exists():
            give_up = pytest.fail if os.environ.get("CI") else pytest.skip
            give_up("No Chromium: put `chromium` on PATH, or run `playwright install chromium`")
        browser = playwright.chromium.launch(executable_path=path, args=QUIET)
        yield browser
        browser.close()


@pytest.fixture
def window(live_server, chromium):
    """Opens `live_server` as a test client's user. Name it after the fixtures that use the database."""
    with windows(chromium, live_server.url) as open_as:
        yield open_as


@pytest.fixture(scope="session")
def loaded_demo(tmp_path_factory, worker_id):
    """A demo's data folder, stopped. Loading takes far longer than copying, so pytest's processes share one."""
    own = tmp_path_factory.getbasetemp()
    loaded = (own if worker_id == "master" else own.parent) / "loaded-demo"
    with loaded.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not loaded.exists():
            with reachable_folder() as folder:
                server = Server(folder, command="demo")
                try:
                    server.wait_until_ready()
                finally:
                    server.stop(signal.SIGTERM)
                subprocess.run(["mv", folder, loaded], check=True)
    return loaded


@contextmanager
def running_copy(loaded_demo, folder):
    # Unlike shutil, cp keeps the owner, which under root is PostgreSQL's user.
    subprocess.run(["cp", "-pR", loaded_demo, folder], check=True)
    server = Server(folder, command="demo")
    try:
        yield server.wait_until_ready()
    finally:
        if server.process.poll() is None:
            server.stop(signal.SIGTERM)


@pytest.fixture
def demo(loaded_demo, data_folder):
    """A fresh demo for one test."""
    with running_copy(loaded_demo, data_folder) as server:
        yield server


@pytest.fixture(scope="module")
def shared_demo(loaded_demo):
    """One demo for a file's tests, which get it by overriding `demo`."""
    with reachable_folder() as folder, running_copy(loaded_demo, folder) as server:
        yield server


@pytest.fixture
def visit(chromium, demo):
    """Opens the demo in a window of its own, signed in by a role's button if a role is given."""
    errors = []

    def open_as(role=None, *, width=1280, english=False):
        address = f"http://127.0.0.1:{demo.port}"
        page = chromium.new_page(base_url=address, viewport={"width": width, "height": 900}, reduced_motion="reduce")
        page.on("console", lambda message: message.type == "error" and errors.append(message.text))
        page.on("pageerror", lambda error: errors.append(error.message))
        page.goto("/sign-in/")
        if english:
            page.get_by_role("button", name="English").click()
            expect(page.locator("html")).to_have_attribute("lang", "en")
        if role:
            page.locator(f'button[formaction$="/{role}/"]').click()
            page.wait_for_url(lambda url: "sign-in" not in url)
        return page

    yield open_as
    assert errors == []
