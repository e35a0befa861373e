"""Looks through answers for the numbers and the markup that `planted` put in the register."""

import csv
import html
import io
import re
import zipfile
from collections import defaultdict
from copy import deepcopy
from urllib.parse import parse_qsl, urljoin, urlsplit

import icalendar
from django.db import transaction
from django.urls import Resolver404, resolve

from core.masking import masked
from core.models import AuditEvent
from tests.pdfs import text_in
from tests.web.planted import MARKUP, NUMBERS

LINK = re.compile(r'(?:href|hx-get|data-source)="([/?][^"#]*)')
INLINE_SCRIPT = re.compile(
    r'<script(?![^>]*\s(src=|type="application/json"))|<[^<>]*\s(on[a-z]+|hx-on[\w:-]*)=|="\s*javascript:',
    re.IGNORECASE,
)
KINDS = {"html": "html", "csv": "csv", "sheet": "xlsx", "pdf": "pdf", "calendar": "ics", "json": "json"}
# Each of these routes' objects has something else to show. Of any other, one will do.
EACH_OBJECT = {"console:approval", "console:import", "console:exchange-file", "console:exchange-original"}


class Sweep:
    def __init__(self, clients):
        self.call_with(clients)
        self.faults, self.saw_masked_numbers, self.saw_text = set(), set(), set()
        self.saw_whole_numbers = defaultdict(set)
        self._links, self._seen = [], set()

    def call_with(self, clients):
        """Making a client may itself be audited, which must not pass for the record of a viewing."""
        self.clients, self._last_event = clients, AuditEvent.objects.latest("id").pk

    def visit(self, who, method, url):
        """The request is undone, since it may sign its visitor out or change the register."""
        client = self.clients[who]
        cookies = deepcopy(client.cookies)
        with transaction.atomic():
            response = client.generic(method, url)
            if response.status_code not in (302, 403, 404, 405):
                self._look_at(who, url, response)
                self._seen.add(_key(who, url))
            transaction.set_rollback(True)
        client.cookies = cookies
        return response

    def follow_links(self, unlinked):
        """To the pages of real objects, and to exports. `unlinked` are (who, method, address) that no link leads to."""
        for request in unlinked:
            self.visit(*request)
        while self._links:
            who, url = self._links.pop()
            if (key := _key(who, url)) and key not in self._seen:
                self._seen.add(key)
                self.visit(who, "GET", url)

    def _look_at(self, who, url, response):
        name = resolve(urlsplit(url).path).view_name
        kind = next((kind for word, kind in KINDS.items() if word in response.get("Content-Type", "")), "other")
        text = _text_of(kind, response.getvalue())
        if any(number in text for number in NUMBERS):
            self.saw_whole_numbers[name].add(who)
            if not AuditEvent.objects.filter(pk__gt=self._last_event).exists():
                self.faults.add((name, "shows a whole number, and records nothing"))
        if any(masked(number) in text for number in NUMBERS):
            self.saw_masked_numbers.add(name)
        if "zq" in text:
            self.saw_text.add((kind, name))
        self.faults |= {(name, fault) for fault, is_found in _faults(kind, text, response).items() if is_found}
        if kind == "html":
            self._links += [(who, urljoin(url, html.unescape(link))) for link in set(LINK.findall(text))]


def _key(who, url):
    """What tells a page from those already seen. None for a static file."""
    parts = urlsplit(url)
    try:
        match = resolve(parts.path)
    except Resolver404:
        return None
    query = frozenset(each for each in parse_qsl(parts.query) if each[0] in ("export", "show", "numbers"))
    # A public page, or a list's second format, is opened by one visitor only.
    is_same_for_all = match.func.audience == "everyone" or (("export", "xlsx") in query and who != "investor")
    return None if is_same_for_all else who, parts.path if match.view_name in EACH_OBJECT else match.view_name, query


def _text_of(kind, content):
    if kind == "pdf":
        return text_in(content)
    if kind == "xlsx":
        with zipfile.ZipFile(io.BytesIO(content)) as book:
            return "".join(book.read(name).decode() for name in book.namelist())
    return content.decode(errors="replace")


def _faults(kind, text, response):
    faults = {"has markup in its file's name": re.search(r"%(2F|5C|0A|0D)|/", response.get("Content-Disposition", ""))}
    if kind == "html":
        faults["has users' text as markup"] = "<zq>" in text or re.search(r'="[^"<>]*zq"zq', text)
        faults["has users' text escaped twice"] = "&amp;lt;zq" in text
        faults["has an inline script"] = INLINE_SCRIPT.search(text)
        faults["allows inline scripts"] = not forbids_inline_scripts(response["Content-Security-Policy"])
    elif kind == "csv":
        faults["has a formula"] = any(cell.startswith("=") for row in csv.reader(io.StringIO(text)) for cell in row)
    elif kind == "xlsx":
        faults["has a formula"] = "<f>" in text or "<zq>" in text
    elif kind == "pdf":
        faults["has users' text as markup"] = "zq" in text and "".join(MARKUP.split()) not in "".join(text.split())
    elif kind == "ics":
        events = icalendar.Calendar.from_ical(text).walk("VEVENT")
        faults["has users' text as markup"] = any(MARKUP not in event["summary"] for event in events)
    return faults


def forbids_inline_scripts(policy):
    sources = {name: rest for name, *rest in map(str.split, policy.split(";"))}
    return all(
        sources.get(name, sources["default-src"]) in (["'self'"], ["'none'"])
        for name in ("script-src", "script-src-elem", "script-src-attr")
    )
