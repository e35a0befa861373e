"""An investor's window, driven by the English words of its labels in either language."""

from decimal import Decimal
from pathlib import Path

from django.utils import translation
from playwright.sync_api import expect

from tests.browser.steps import check_layout


def figure(text):
    return Decimal(text.replace(",", "").replace("¥", "").replace("−", "-"))


class Holder:
    """Each page that it reaches or leaves has its layout checked."""

    def __init__(self, page, language):
        self.page, self.language = page, language
        self.main, self.quote = page.locator("main"), page.locator("#quote")

    def words(self, english, **facts):
        with translation.override(self.language):
            text = translation.gettext(english)
        return text % facts if facts else text

    def open(self, path):
        self.page.goto(path)
        check_layout(self.page)

    def go_by(self, control):
        check_layout(self.page)
        with self.page.expect_navigation():
            control.click()
        check_layout(self.page)

    def link(self, name):
        return self.main.get_by_role("link", name=self.words(name), exact=True)

    def button(self, name):
        return self.page.get_by_role("button", name=self.words(name), exact=True)

    def follow(self, name):
        self.go_by(self.link(name))

    def press(self, name):
        self.go_by(self.button(name))

    def menu(self, path):
        self.go_by(self.page.locator(f'.submenu a[href="/portal/{path}"]'))

    def field(self, label):
        return self.main.get_by_label(self.words(label), exact=True)

    def fact(self, label):
        term = self.page.get_by_text(self.words(label), exact=True)
        return self.main.locator("dl > div").filter(has=term).locator("dd").first

    def sees(self, english, **facts):
        expect(self.main).to_contain_text(self.words(english, **facts))

    def download(self, name):
        with self.page.expect_download() as download:
            self.link(name).click()
        return Path(download.value.path()).read_bytes()

    def fill_order(self, tab, share_class, typed):
        self.menu("purchase/")
        if tab != "Buy":
            self.follow(tab)
        self.field("Fund").select_option(share_class)
        for label, text in typed.items():
            self.field(label).fill(text)

    def place(self, button):
        """Waits for the quote, and gives the address of the order's page."""
        trade_date = self.fact("Trade date").inner_text()
        self.press(button)
        self.sees("Your order is in. Its trade date is %(day)s.", day=trade_date)
        return self.page.url

    def wait_for(self, locator):
        """Reloads until the worker has put it on the page."""
        for _ in range(120):
            if locator.count():
                return
            self.page.wait_for_timeout(500)
            self.page.reload()
        expect(locator).to_be_visible(timeout=1)
