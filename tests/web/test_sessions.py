from datetime import timedelta

import pytest
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django_otp.plugins.otp_totp.models import TOTPDevice

from core import clock
from core.approvals import approve, propose
from core.changes import Deactivate, Reactivate, ResetSecondFactor
from core.models import User
from mingce.demo import SIGN_INS
from mingce.variables import first_fault
from registry.accounts import NewAccount, open_accounts
from registry.changes.holders import DropSecondFactor
from registry.keys import key_for
from tests.web.api.clients import client_for
from tests.web.cast import ACCOUNT, in_english, person, signed_in, text_of

pytestmark = pytest.mark.django_db
PAGE = "/password/"
CLICK = {"Sec-Fetch-Mode": "navigate", "Sec-Fetch-User": "?1"}


@pytest.fixture
def let_pass(monkeypatch):
    times = [clock.wall_time()]
    monkeypatch.setattr(clock, "wall_time", lambda: times[-1])
    return lambda minutes: times.append(times[-1] + timedelta(minutes=minutes))


def is_in(client, **headers):
    response = client.get(PAGE, headers=headers)
    return response.status_code == 200 and "HX-Refresh" not in response


def test_an_idle_sign_in_ends_and_says_why_until_the_next(let_pass, settings):
    settings.IDLE_MINUTES = 10
    User.objects.create_user("wang", password="a long pass phrase", roles=["investor"])
    client, form = in_english(), {"username": "wang", "password": "a long pass phrase"}
    assert "signed out" not in text_of(client.get("/sign-in/"))
    client.post("/sign-in/", form)
    for headers in (CLICK, {}, CLICK):
        let_pass(9)
        assert is_in(client, **headers)

    let_pass(10)
    assert "wang" not in client.get("/").text
    assert not is_in(client, **{"HX-Request": "true"})
    assert "signed out after 10 minutes without activity" in text_of(client.get(PAGE, follow=True))
    client.post("/sign-in/", form)
    assert is_in(client)
    assert "signed out" not in text_of(client.get("/sign-in/"))


@pytest.mark.parametrize("headers", [{"HX-Request": "true"}, {"Sec-Fetch-Mode": "navigate"}], ids=["poll", "reload"])
def test_what_a_page_does_by_itself_keeps_no_sign_in_alive(let_pass, headers):
    client = signed_in("operator")
    let_pass(29)
    assert is_in(client, **headers)
    let_pass(1)
    assert not is_in(client)


def test_typing_in_a_form_that_posts_as_it_goes_is_activity(let_pass):
    client = signed_in("operator")
    let_pass(29)
    client.post(PAGE, headers={"HX-Request": "true", "Sec-Fetch-Mode": "cors"})
    let_pass(29)
    assert is_in(client)


def test_a_busy_sign_in_ends_after_eight_hours(let_pass, settings):
    settings.IDLE_MINUTES = 300
    client = signed_in("operator")
    for minutes in (240, 239):
        let_pass(minutes)
        assert is_in(client)
    let_pass(1)
    assert "lasts 8 hours at most" in text_of(client.get(PAGE, follow=True))


def test_activity_is_not_written_on_each_request(let_pass):
    client = signed_in("operator")
    with CaptureQueriesContext(connection) as queries:
        for _each in range(6):
            let_pass(1)
            assert is_in(client)
    assert sum(query["sql"].startswith(("UPDATE", "INSERT")) for query in queries) == 2


def test_the_idle_time_is_a_whole_number_of_minutes():
    refused = {text for text in ("", "15", "0", "-5", "1.5", "²") if first_fault({"MINGCE_IDLE_MINUTES": text})}
    assert refused == {"0", "-5", "1.5", "²"}


@pytest.mark.parametrize("changes", [[ResetSecondFactor], [Deactivate, Reactivate]])
def test_a_reset_or_a_deactivation_ends_sign_ins_and_keys_for_good(changes):
    member, colleague, admin, reviewer = (
        signed_in("operator"),
        signed_in("operator"),
        *map(person, ("admin", "reviewer")),
    )
    secret, other_secret = (client_for(each.user, "staff").secret for each in (member, colleague))
    waiting = propose(changes[0](member.user.username), admin)
    assert is_in(member) and key_for(secret)
    approve(waiting.pk, reviewer)
    for change in changes[1:]:
        approve(propose(change(member.user.username), admin).pk, reviewer)
    assert member.get("/second-factor/")["Location"].startswith("/sign-in/")
    assert not key_for(secret)
    assert is_in(colleague) and key_for(other_secret)


def test_removing_a_holders_lost_second_factor_ends_their_sign_ins_and_keys():
    open_accounts([NewAccount(ACCOUNT, "Test", "individual")])
    holder = signed_in("investor", account=ACCOUNT)
    secret = client_for(holder.user, "investor").secret
    TOTPDevice.objects.create(user=holder.user)
    approve(propose(DropSecondFactor(holder.user.username), person("operator")).pk, person("reviewer"))
    assert not is_in(holder)
    assert not key_for(secret)


def test_the_demos_password_works_only_in_the_demo(settings):
    _role, username, password = SIGN_INS[0]
    User.objects.create_user(username, password=password, roles=["investor"])
    for settings.DEMO in (True, False):
        assert (
            in_english().post("/sign-in/", {"username": username, "password": password}).has_header("Location")
            is settings.DEMO
        )
    with pytest.raises(ValidationError):
        validate_password(password)


def test_the_demos_clock_is_read_only_in_the_demo(settings):
    clock.set_demo_time(stands_at := clock.wall_time() - timedelta(days=400))
    for settings.DEMO in (True, False):
        assert (clock.now() == stands_at) is settings.DEMO
