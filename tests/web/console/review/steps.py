"""What the review's tests do again and again."""

import csv
import html
import io
import re

from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from registry.clearing import run_trial, start_trial
from registry.models import Registrar


def url(name, *args):
    return reverse(f"console:{name}", args=args)


def trial(office, **prices):
    """A fresh trial that stays unposted."""
    Registrar.objects.update(posts_by_itself=False)
    office.price(**prices)
    start_trial(office.day, again=True)
    return run_trial(office.day)


def href(response, text):
    return html.unescape(re.search(rf'href="([^"]*)"[^>]*>{re.escape(text)}</a>', response.text)[1])


def exported(client, address):
    response = client.get(f"{address}{'&' if '?' in address else '?'}export=csv")
    _header, *rows = csv.reader(io.StringIO(b"".join(response.streaming_content).decode("utf-8-sig")))
    return [[cell.strip() for cell in row] for row in rows]


def queries_for(client, address):
    client.get(address)
    with CaptureQueriesContext(connection) as captured:
        assert client.get(address).status_code == 200
    return len(captured)
