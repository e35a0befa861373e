"""A real Chromium on a real `mingce demo`. Any console error, a blocked script included, fails the test."""

import os
import shutil
import signal
import subprocess
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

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
        path = shutil.which("chromium") or playwright.chromium.executable_path
        if not Path(path).exists():
            give_up = pytest.fail if os.environ.get("CI") else pytest.skip
            give_up("No Chromium: put `chromium` on PATH, or run `playwright install chromium`")
        browser = playwright.chromium.launch(executable_path=path, args=QUIET)
        yield browser
        browser.close()


@pytest.fixture(scope="session")
def loaded_demo():
    """A demo's data folder, stopped. Loading takes far longer than copying."""
    with reachable_folder() as folder:
        server = Server(folder, command="demo")
        try:
            server.wait_until_ready()
        finally:
            server.stop(signal.SIGTERM)
        yield folder


@pytest.fixture
def visit(chromium, loaded_demo, data_folder):
    """Opens a fresh demo in a window of its own, signed in by a role's button."""
    # Unlike shutil, cp keeps the owner, which under root is PostgreSQL's user.
    subprocess.run(["cp", "-pR", loaded_demo, data_folder], check=True)
    server = Server(data_folder, command="demo")
    errors = []

    def open_as(role, *, width=1280, english=False):
        page = chromium.new_page(base_url=f"http://127.0.0.1:{server.port}", viewport={"width": width, "height": 900})
        page.on("console", lambda message: message.type == "error" and errors.append(message.text))
        page.on("pageerror", lambda error: errors.append(error.message))
        page.goto("/sign-in/")
        if english:
            page.get_by_role("button", name="English").click()
            expect(page.locator("html")).to_have_attribute("lang", "en")
        page.locator(f'button[formaction$="/{role}/"]').click()
        page.wait_for_url(lambda url: "sign-in" not in url)
        return page

    try:
        server.wait_until_ready()
        yield open_as
    finally:
        if server.process.poll() is None:
            server.stop(signal.SIGTERM)
    assert errors == []
