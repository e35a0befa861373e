"""What every endpoint shares: errors, limits, cursors and the schema."""

import re
from datetime import datetime, timedelta

import pytest
from django.contrib.staticfiles import finders
from drf_spectacular.drainage import GENERATOR_STATS
from drf_spectacular.validation import validate_schema
from rest_framework.test import APIRequestFactory

from core import clock
from registry.models import ApiUsage
from tests.web.api.clients import client_for, client_with, error_of, investor_client
from web.api import reference
from web.api.base import ApiView

ORDERS = "/api/v1/investor/orders/"


def test_the_schema_is_valid_and_made_without_a_warning(db):
    GENERATOR_STATS.reset()
    reference.described.cache_clear()
    validate_schema(client_with().get("/api/v1/schema/").json())
    assert not GENERATOR_STATS


def test_the_reference_page_needs_only_this_sites_files(db, client):
    page = client.get("/api/v1/").text
    files = re.findall(r'(?:src|href)="([^"]*)"', page)
    assert len(files) == 4 and all(finders.find(each.removeprefix("/static/")) for each in files)
    assert not re.search(r"<script[^>]*>[^<]", page), "The content security policy forbids inline scripts"


def test_every_error_has_one_shape(register):
    client = investor_client()

    def sent(body, content_type="application/json", **more):
        return client.generic("POST", ORDERS, body, content_type, **more)

    answers = [
        (client.get("/api/v1/nothing/"), 404, "not_found"),
        (client.get("/api/v1/funds/%00/"), 400, "malformed"),
        (client.get(f"{ORDERS}{10**30}/"), 404, "not_found"),
        (client.get("/api/v1/funds/?limt=1"), 400, "invalid"),
        (client.get("/api/v1/funds/?limit=1&limit=2"), 400, "invalid"),
        (client.get("/api/v1/funds/?cursor=abc"), 400, "invalid"),
        (client.delete(ORDERS), 405, "method_not_allowed"),
        (client_with("wrong").get(ORDERS), 401, "unauthenticated"),
        (sent("a=1", "text/plain"), 415, "unsupported_media_type"),
        (sent(" " * 65537), 413, "too_large"),
        (sent("", HTTP_TRANSFER_ENCODING="chunked"), 411, "length_required"),
        (sent("[]"), 400, "invalid"),
        (sent("null"), 400, "invalid"),
    ]
    unreadable = ["{", '{"a": NaN}', '{"a": 1, "a": 2}', '{"\\ud800": 1}', b"\xff", "[" * 60_000, "1e" + "9" * 30]
    for response, *expected in answers + [(sent(body), 400, "malformed") for body in unreadable]:
        assert error_of(response) == tuple(expected)
        assert set(response.json()["error"]) == {"code", "message", "reason", "problems"}


def test_a_crash_has_that_shape_and_tells_nothing(db, monkeypatch):
    monkeypatch.setattr(reference, "described", lambda: {}["a secret"])
    client = client_with()
    client.raise_request_exception = False
    response = client.get("/api/v1/schema/")
    assert error_of(response) == (500, "server_error")
    assert "secret" not in response.text


def test_a_missing_slash_keeps_the_method(db):
    assert client_with().post(ORDERS.rstrip("/")).status_code == 308


def test_messages_are_chinese_unless_english_is_asked_for(db, client):
    assert "密钥" in client.get(ORDERS).json()["error"]["message"]
    assert "key" in client.get(ORDERS, headers={"Accept-Language": "fr, en-GB;q=0.8"}).json()["error"]["message"]


def test_an_error_says_what_to_send_instead(db):
    client, english = investor_client(), {"Accept-Language": "en"}
    assert client.get("/api/v1/nowhere/", headers=english).json()["error"]["message"].startswith("There is nothing")
    as_text = client.post(ORDERS, "{}", content_type="text/plain", headers=english)
    assert "application/json" in as_text.json()["error"]["message"]
    problems = client.post(ORDERS, {"type": "buy"}, headers=english).json()["error"]["problems"]
    assert "purchase, redeem" in next(each["cause"] for each in problems if each["field"] == "type")


def test_a_view_that_names_no_kind_of_key_is_denied(db):
    class Unmarked(ApiView):
        def get(self, request):
            pytest.fail("It was let in")

    request = APIRequestFactory().get("/", headers={"Authorization": f"Bearer {investor_client().secret}"})
    assert Unmarked.as_view()(request).status_code == 403


def test_the_rate_is_limited_by_owner_and_minute(db, settings, monkeypatch):
    settings.API_REQUESTS_A_MINUTE = {"investor": 2, "public": 1}
    now = datetime(2025, 6, 9, 10, 0, 45, tzinfo=clock.BEIJING)
    monkeypatch.setattr(clock, "wall_time", lambda: now)
    first, url = investor_client(), "/api/v1/announcements/"
    second = client_for(first.user, "investor")
    assert [each.get(url)["RateLimit-Remaining"] for each in (first, second)] == ["1", "0"]
    refused = first.get(url)
    assert (*error_of(refused), refused["Retry-After"]) == (429, "rate_limited", "15")
    assert investor_client("2").get(url).status_code == 200
    assert [client_with().get(url, HTTP_X_FORWARDED_FOR=each).status_code for each in "ab"] == [200, 429]
    now += timedelta(seconds=15)
    assert first.get(url).status_code == 200
    assert ApiUsage.objects.count() == 1
