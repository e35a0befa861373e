import re
from base64 import b32decode
from datetime import timedelta

import pytest
from django.db.models import F
from django.urls import reverse
from django_otp.oath import totp
from django_otp.plugins.otp_static.models import StaticDevice
from django_otp.plugins.otp_totp.models import TOTPDevice

from core.models import AuditEvent, User
from core.roles import STAFF
from tests.web.cast import ACCOUNT, in_english, text_of
from tests.web.routes import OUTSIDER, Route, all_routes

pytestmark = pytest.mark.django_db
PAGE, PASSWORD = "/second-factor/", "a long pass phrase"


def with_password(role="auditor"):
    if not User.objects.filter(username=role).exists():
        User.objects.create_user(role, password=PASSWORD, roles=[role], account=ACCOUNT)
    client = in_english()
    client.post("/sign-in/", {"username": role, "password": PASSWORD})
    return client


def shown(response):
    return re.findall(r"<code>(.*?)</code>", response.text)


def key_shown_to(client):
    return b32decode(shown(client.get(PAGE))[0].replace(" ", ""))


def code(key, step=0):
    return f"{totp(key, drift=step):06d}"


def is_in(client):
    return client.get("/console/audit/").status_code == 200


def let_pass(seconds):
    for model in (TOTPDevice, StaticDevice):
        model.objects.update(
            throttling_failure_timestamp=F("throttling_failure_timestamp") - timedelta(seconds=seconds)
        )


@pytest.fixture
def enrolled():
    """The app's key, the code that confirmed it, and the recovery codes."""
    client = with_password()
    key = key_shown_to(client)
    return key, (first := code(key)), shown(client.post(PAGE, {"code": first}))


@pytest.mark.parametrize("role", STAFF)
def test_a_password_alone_opens_no_staff_page(role):
    client = with_password(role.value)
    pages = {name: route for name, route in all_routes().items() if isinstance(route, Route)}
    routes = {name: route for name, route in pages.items() if role in route.visitors}
    urls = [reverse(name, args=route.args) for name, route in routes.items() if OUTSIDER not in route.visitors]
    urls.remove(PAGE)
    assert "/console/approvals/" in urls
    for url in urls:
        assert client.get(url).url == client.post(url).url == f"{PAGE}?next={url}"
    assert client.get(urls[0], headers={"HX-Request": "true"})["HX-Refresh"] == "true"


def test_investors_and_the_demo_need_none(register, settings):
    assert with_password("investor").get("/portal/").status_code == 200
    settings.DEMO = True
    assert is_in(with_password())


def test_enrolling_takes_a_right_code_and_leads_on():
    client = with_password()
    key, session = key_shown_to(client), client.session.session_key
    assert 'src="data:image/svg+xml' in client.get(PAGE).text
    assert "The code is wrong" in text_of(client.post(PAGE, {"code": code(key, 5)}))
    assert not is_in(client)
    let_pass(1)
    response = client.post(f"{PAGE}?next=/console/staff/", {"code": code(key)})
    assert len(set(shown(response))) == 10
    assert 'class="button" href="/console/staff/"' in response.text
    assert is_in(client)
    assert client.session.session_key != session


def test_each_session_is_shown_its_own_key():
    assert key_shown_to(with_password()) != key_shown_to(with_password())


def test_once_enrolled_the_password_shows_no_key_and_a_code_works_once(enrolled):
    key, used, _recovery = enrolled
    client = with_password()
    assert shown(client.get(PAGE)) == []
    assert "has been used" in text_of(client.post(PAGE, {"code": used}))
    let_pass(1)
    spaced = " ".join(code(key, 1)).translate({digit: digit + 0xFEE0 for digit in range(48, 58)})
    assert client.post(f"{PAGE}?next=//elsewhere.invalid/", {"code": spaced}).url == "/console/"
    assert is_in(client)


def test_a_recovery_code_works_once(enrolled):
    first, second = with_password(), with_password()
    for client in (first, second):
        client.post(PAGE, {"code": enrolled[2][0].upper()})
    assert (is_in(first), is_in(second)) == (True, False)
    assert "Recovery codes left: 9" in text_of(first.get("/password/"))
    assert AuditEvent.objects.filter(action="Used a recovery code").count() == 1


@pytest.mark.parametrize("is_recovery", [False, True])
def test_wrong_codes_double_the_wait_in_every_session(enrolled, is_recovery):
    key, _used, recovery = enrolled
    right, wrong = (recovery[0], "aaaa-aaaa") if is_recovery else (code(key, 1), code(key, 5))
    for failures in range(6):
        let_pass(2**failures)
        with_password().post(PAGE, {"code": wrong})
    assert AuditEvent.objects.filter(action="Failed the second factor").count() == 6
    client = with_password()
    let_pass(16)
    assert re.search(r"Try again in 1\d s", text_of(client.post(PAGE, {"code": right})))
    assert not is_in(client)
    let_pass(16)
    client.post(PAGE, {"code": right})
    assert is_in(client)


def test_new_recovery_codes_take_a_code_and_end_the_old(enrolled):
    old, client = enrolled[2], with_password()
    client.post(PAGE, {"code": old[0]})
    assert shown(client.post(reverse("recovery-codes"), {"code": "12345"})) == []
    new = shown(client.post(reverse("recovery-codes"), {"code": old[1]}))
    assert with_password().post(PAGE, {"code": new[0]}).status_code == 302
    assert "The code is wrong" in text_of(with_password().post(PAGE, {"code": old[2]}))
