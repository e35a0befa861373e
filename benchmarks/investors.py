"""An investor at the portal, who notes what was asked, answered and acknowledged."""

import re
import time
from dataclasses import dataclass, field
from decimal import Decimal
from http.client import HTTPException
from typing import NamedTuple
from urllib.parse import urlencode, urlsplit
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

PASSWORD = "only for the benchmark"
TIMEOUT_SECONDS = 300
HIDDEN_FIELD = re.compile(r'<input type="hidden" name="(\w+)" value="([^"]*)"')
CONTENT = re.compile(r"<main.*</main>", re.DOTALL)
TAG = re.compile(r"<[^>]*>")


class Failed(Exception):
    """A request got no answer, or not the one that it should."""


class Answer(NamedTuple):
    path: str
    html: str


class Order(NamedTuple):
    id: int
    account: str
    amount: Decimal


@dataclass
class Investor:
    site: str
    account: str
    pages: list[str]
    # When each request began, and how long it took.
    requests: list[tuple[float, float]] = field(default_factory=list)
    orders: list[Order] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._browser = build_opener(ProxyHandler({}), HTTPCookieProcessor())

    def sign_in(self) -> None:
        self._submit("/sign-in/", "/portal/", username=self.account, password=PASSWORD)

    def read(self, path: str) -> str:
        """Every word and figure of the page, with the data of its charts."""
        answer = self._ask(path)
        if answer.path != urlsplit(path).path or not (content := CONTENT.search(answer.html)):
            raise Failed(f"{path} led to {answer.path}")
        return " ".join(TAG.sub(" ", content[0]).split())

    def buy(self, share_class: str, amount: Decimal) -> None:
        landed = self._submit(
            "/portal/purchase/", r"/portal/orders/(\d+)/", share_class=share_class, amount=str(amount)
        )
        self.orders.append(Order(int(landed[1]), self.account, amount))

    def _submit(self, path: str, leads_to: str, **fields: str) -> re.Match[str]:
        answer = self._ask(path, dict(HIDDEN_FIELD.findall(self._ask(path).html), next="") | fields)
        if landed := re.fullmatch(leads_to, answer.path):
            return landed
        raise Failed(f"The form at {path} led to {answer.path}")

    def _ask(self, path: str, form: dict[str, str] | None = None) -> Answer:
        started, body = time.perf_counter(), urlencode(form).encode() if form else None
        try:
            with self._browser.open(self.site + path, body, TIMEOUT_SECONDS) as response:
                return Answer(urlsplit(response.url).path, response.read().decode())
        except (OSError, HTTPException) as error:
            raise Failed(f"{path}: {error}") from error
        finally:
            self.requests.append((started, time.perf_counter() - started))
