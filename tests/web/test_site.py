import gzip
import re

import pytest
from django.template.loader import render_to_string
from django.test import Client
from django.urls import reverse

from core.models import User
from mingce import web_settings
from tests.web.cast import in_english, text_of

pytestmark = pytest.mark.django_db
PASSWORD = "a long pass phrase"


def sign_in(client, username, password=PASSWORD, **more):
    return client.post("/sign-in/", {"username": username, "password": password, **more})


def test_chinese_is_the_default_whatever_the_browser_prefers(client):
    assert "暂无基金" in client.get("/", headers={"Accept-Language": "en-GB,en"}).text
    assert client.post("/language/", {"language": "en", "next": "/sign-in/"}).url == "/sign-in/"
    assert "No funds yet" in client.get("/", headers={"Accept-Language": "zh-CN"}).text


@pytest.mark.parametrize(
    ("role", "home"), [("investor", "/portal/"), ("auditor", "/console/"), ("custodian", "/console/custodian/")]
)
def test_signing_in_leads_to_a_page_that_the_role_may_open(client, role, home):
    User.objects.create_user("wang", password=PASSWORD, roles=[role])
    assert sign_in(client, "wang", next="//elsewhere.invalid/").url == home
    client.post("/sign-out/")
    assert client.get("/portal/").url == "/sign-in/?next=/portal/"


def test_five_failures_lock_that_name_only():
    for name in ("wang", "li"):
        User.objects.create_user(name, password=PASSWORD)
    assert [sign_in(Client(), "wang", "wrong").status_code for _ in range(5)] == [200, 200, 200, 200, 429]
    assert "locked for 15 minutes" in sign_in(in_english(), "wang").text
    assert sign_in(Client(), "li").status_code == 302


def test_a_wrong_name_and_a_wrong_password_get_the_same_reply():
    User.objects.create_user("wang", password=PASSWORD)
    assert text_of(sign_in(Client(), "wang", "wrong")) == text_of(sign_in(Client(), "nobody", "wrong"))


def test_passwords_are_hashed_with_argon2(settings):
    settings.PASSWORD_HASHERS = web_settings.PASSWORD_HASHERS
    assert User.objects.create_user("wang", password=PASSWORD).password.startswith("argon2$")


def test_pages_forbid_inline_scripts_and_load_plotly_only_for_a_chart(client):
    response = client.get("/")
    assert "default-src 'self';" in response["Content-Security-Policy"]
    assert re.findall(r"<script[^>]*>", response.text) == ['<script defer src="/static/django_htmx/htmx-2.min.js">']


def test_plotly_is_sent_compressed_and_kept(client):
    response = client.get(reverse("plotly"), headers={"Accept-Encoding": "gzip"})
    assert "immutable" in response["Cache-Control"]
    assert b"plotly.js" in gzip.decompress(response.content)[:200]
    assert client.get(reverse("plotly")).content == gzip.decompress(response.content)


@pytest.mark.parametrize(
    ("path", "status", "text"), [("/nothing/", 404, "页面不存在"), ("/funds/%00/", 400, "无法识别此请求")]
)
def test_error_pages(client, path, status, text):
    response = client.get(path)
    assert (response.status_code, text in response.text) == (status, True)


def test_a_form_without_its_token_is_refused():
    assert "表单已失效" in Client(enforce_csrf_checks=True).post("/sign-out/").text


def test_the_page_for_a_fault_needs_no_request_or_database(django_assert_num_queries):
    with django_assert_num_queries(0):
        assert "系统出现故障" in render_to_string("500.html")


@pytest.mark.parametrize("path", ["/demo/sign-in/admin/", "/demo/next-day/", "/demo/progress/"])
def test_outside_the_demo_there_is_nothing_of_it(client, path):
    assert client.get(path).status_code == client.post(path).status_code == 404
    assert "/demo/" not in client.get("/sign-in/").text
