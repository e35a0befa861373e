import re
from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import translation

from core import clock, second_factor
from core.approvals import approve
from core.models import Approval, AuditEvent, User
from mingce.celery import app
from registry.accounts import NewAccount, open_accounts
from registry.inbox.reading import choose_mail
from registry.keys import key_for
from registry.models import Account, SignInCode
from registry.registrar import open_register
from registry.sign_ins import codes
from tests.office import FIRST_DAY
from tests.web.api.clients import client_for
from tests.web.cast import in_english, person, signed_in, text_of
from tests.web.test_second_factor import code as app_code
from tests.web.test_second_factor import key_shown_to

NUMBER, CARD, EMAIL = "A100", "11010519491231002X", "holder@example.com"
PASSWORD, OTHER_PASSWORD = "a long pass phrase", "another pass phrase"
TEXTS = []
SHOW = {"show": ""}


def send_text(phone, text):
    TEXTS.append((phone, text))


@pytest.fixture(autouse=True)
def holder(db, settings, mailoutbox):
    settings.EMAIL_URL = "memorymail://"
    open_accounts([NewAccount(NUMBER, "张三", "individual", None, "resident_id", CARD, phone="55501", email=EMAIL)])


@pytest.fixture
def tasks_run_at_once(monkeypatch):
    monkeypatch.setitem(app.conf, "task_always_eager", True)
    monkeypatch.setitem(app.conf, "task_eager_propagates", True)


@pytest.fixture
def wait(monkeypatch):
    def move_on(**time):
        later = clock.wall_time() + timedelta(**time)
        monkeypatch.setattr(clock, "wall_time", lambda: later)

    return move_on


@pytest.fixture
def ask(tasks_run_at_once, mailoutbox):
    """Gives a visitor who has asked for a code, and the code if one was mailed."""

    def ask_for(account=NUMBER, document=CARD, **more):
        client, before = in_english(), len(mailoutbox)
        client.post("/sign-in/activate/", {"account": account, "document_number": document, **more})
        return client, code_in(mailoutbox[-1].body) if len(mailoutbox) > before else None

    return ask_for


def code_in(text):
    return re.search(r"\b\d{8}\b", text)[0]


def enter(client, code, password=PASSWORD):
    response = client.post("/sign-in/code/", {"code": code, "new_password1": password, "new_password2": password})
    return response.get("Location") == "/sign-in/"


def sign_in(password=PASSWORD, username=NUMBER):
    client = in_english()
    client.answer = client.post("/sign-in/", {"username": username, "password": password})
    return client


def is_in(client):
    return client.get("/portal/profile/contact/").status_code == 200


def activated():
    User.objects.create_user(NUMBER, password=PASSWORD, roles=["investor"], account=NUMBER)
    return sign_in()


def test_a_holder_activates_with_a_code_that_is_hashed_and_works_once(ask, mailoutbox):
    client, code = ask(" Ａ１００ ", "110105 19491231 002x")
    assert mailoutbox[0].to == [EMAIL]
    stored = str([*SignInCode.objects.values(), *AuditEvent.objects.values(), dict(client.session)])
    assert code not in stored
    assert CARD not in stored
    assert not enter(client, code, "short")
    assert enter(client, code)
    assert is_in(sign_in())
    assert list(User.objects.values_list("account", "roles")) == [(NUMBER, ["investor"])]
    assert not enter(ask(has_code=1)[0], code, OTHER_PASSWORD)


def test_a_code_ends_with_time_tries_a_newer_code_or_a_new_contact(ask, wait):
    client, code = ask()
    wait(minutes=15)
    assert not enter(client, code)
    client, code = ask()
    assert not any(enter(client, guess) for guess in [*"12345", code])
    wait(minutes=1)
    client, older = ask()
    wait(minutes=1)
    client, code = ask()
    assert not enter(client, older)
    Account.objects.update(email="new@example.com")
    assert not enter(client, code)
    wait(minutes=1)
    client, code = ask()
    assert [enter(client, guess) for guess in [*"1234", code]] == [False] * 4 + [True]


def test_codes_are_rationed(ask, wait):
    sent = []
    for seconds in (0, 59, 1, 60, 60, 60, 60, 86_400):
        wait(seconds=seconds)
        sent.append(bool(ask()[1]))
    assert sent == [True, False, True, True, True, True, False, True]


def test_a_true_and_a_false_claim_get_the_same_pages_from_the_same_queries():
    codes.send_code(*codes.claim_of(NUMBER, CARD), "en")
    seen = []
    for account, document in [(NUMBER, CARD), (NUMBER, "E1234567"), ("B200", CARD)]:
        client = in_english()
        with CaptureQueriesContext(connection) as queries:
            pages = [
                client.post("/sign-in/reset/", {"account": account, "document_number": document}, follow=True),
                client.post("/sign-in/code/", {"code": "1", "new_password1": PASSWORD, "new_password2": PASSWORD}),
            ]
        statements = [each["sql"].split()[0] for each in queries]
        assert not any("registry_account" in each["sql"] for each in queries)
        seen.append((statements, [(page.status_code, text_of(page).replace(account, "")) for page in pages]))
    assert seen[0] == seen[1] == seen[2]


@pytest.mark.parametrize(
    "obstacle",
    [
        lambda: Account.objects.update(closed_on=FIRST_DAY),
        lambda: Account.objects.update(document_number="11010519491231001X"),
        lambda: person("investor", "operator", account=NUMBER),
        lambda: person("investor", account=NUMBER, is_active=False),
        lambda: person("admin", username=NUMBER.lower()),
        lambda: person("investor", username=NUMBER, account="another"),
    ],
)
def test_no_code_opens_a_closed_account_or_somebody_elses_sign_in(ask, wait, obstacle):
    client, code = ask()
    obstacle()
    assert not enter(client, code)
    wait(minutes=1)
    assert ask()[1] is None
    assert not User.objects.exclude(password="").exists()


def test_a_phone_gets_a_text_or_else_the_counter_hands_the_code_over(ask, wait, settings):
    open_register("Test registrar", FIRST_DAY)
    operator, page = signed_in("operator"), f"/console/accounts/code/{NUMBER}/"
    assert "can be sent a code" in text_of(operator.post(page))
    assert operator.post(page, SHOW).status_code == 409
    Account.objects.update(email="")
    operator.post(page)
    approve(Approval.objects.get().pk, person("reviewer"))
    assert "Hand over a code" in text_of(operator.get(f"/console/accounts/show/{NUMBER}/"))
    code = code_in(text_of(operator.post(page, SHOW)))
    wait(minutes=1)
    assert enter(ask()[0], code)
    assert AuditEvent.objects.get(action="Handed over a sign-in code").username == operator.user.username
    settings.SMS_SENDER = f"{__name__}.send_text"
    client, _mailed = ask()
    phone, text = TEXTS.pop()
    assert (phone, enter(client, code_in(text), OTHER_PASSWORD)) == ("55501", True)


def test_each_code_at_the_counter_needs_its_own_fresh_approval(wait, settings):
    settings.IDLE_MINUTES = 120  # The operators outwait an approval.
    open_register("Test registrar", FIRST_DAY)
    Account.objects.update(email="")
    operator, colleague, reviewer = signed_in("operator", "reviewer"), signed_in("operator"), person("reviewer")
    page = f"/console/accounts/code/{NUMBER}/"

    def gets_code(client=operator):
        return {200: True, 409: False}[client.post(page, SHOW).status_code]

    def get_approval():
        wait(minutes=2)
        asked = operator.post(page).url
        operator.post(asked, {"verdict": "approve"})
        assert not gets_code()
        approve(Approval.objects.get(state="waiting").pk, reviewer)

    assert "Ask to hand one over" in text_of(operator.get(f"/console/accounts/show/{NUMBER}/"))
    assert "Once a reviewer approves" in text_of(operator.get(page))
    get_approval()
    assert (gets_code(colleague), gets_code()) == (False, True)
    wait(minutes=2)
    assert not gets_code()
    get_approval()
    wait(hours=1)
    assert not gets_code()
    get_approval()
    Account.objects.update(name="李四")
    assert not gets_code()


def test_other_ways_to_write_a_user_name_share_its_lock_out():
    activated()
    names = (NUMBER, f" {NUMBER} ", "Ａ100", "A１00", "Ａ１００")
    assert [sign_in("wrong", name).answer.status_code for name in names][-1] == 429
    assert not is_in(sign_in(username="A10０"))


def test_a_reset_ends_sessions_and_a_lock_out_which_unknown_names_get_too(ask):
    session = activated()
    known, unknown = ([sign_in("wrong", name).answer.status_code for _try in range(5)] for name in (NUMBER, "B200"))
    assert known == unknown == [200, 200, 200, 200, 429]
    assert not is_in(sign_in())
    assert enter(*ask(), OTHER_PASSWORD)
    assert (is_in(session), is_in(sign_in()), is_in(sign_in(OTHER_PASSWORD))) == (False, False, True)


def test_a_reset_revokes_the_holders_keys(ask):
    activated()
    secret = client_for(User.objects.get(username=NUMBER), "investor").secret
    assert key_for(secret)
    assert enter(*ask(), OTHER_PASSWORD)
    assert not key_for(secret)


def enrol(client):
    key = key_shown_to(client)
    client.post("/second-factor/", {"code": app_code(key, -1), "password": "wrong"})
    assert not second_factor.is_enrolled(User.objects.get(username=NUMBER))
    client.post("/second-factor/", {"code": app_code(key, -1), "password": PASSWORD})
    return key


def test_a_second_factor_is_enforced_and_outlasts_a_reset(ask):
    client, other = activated(), sign_in()
    key = enrol(client)
    assert (is_in(client), is_in(other)) == (True, False)
    assert enter(*ask(), OTHER_PASSWORD)
    client, stop = sign_in(OTHER_PASSWORD), "/portal/profile/second-factor/stop/"
    assert all(client.post(page).url.startswith("/second-factor/") for page in ("/portal/", "/password/", stop))
    client.post("/second-factor/", {"code": app_code(key)})
    assert is_in(client)
    assert client.post(stop, {"code": app_code(key, 1), "password": "wrong"}).status_code == 200
    client.post(stop, {"code": app_code(key, 1), "password": OTHER_PASSWORD})
    assert is_in(sign_in(OTHER_PASSWORD))


def test_a_lost_second_factor_is_removed_by_two_people():
    enrol(activated())
    signed_in("operator").post(f"/console/accounts/second-factor/{NUMBER}/", {"reason": "Lost"})
    assert not is_in(sign_in())
    approve(Approval.objects.get().pk, person("reviewer"))
    assert is_in(sign_in())


def test_new_contact_details_take_the_password_and_the_old_address_is_told(
    tasks_run_at_once, mailoutbox, django_capture_on_commit_callbacks
):
    client, page = activated(), "/portal/profile/contact/"
    new = {"email": "new@example.com", "password": PASSWORD}
    assert "This is not your password" in text_of(client.post(page, new | {"password": "wrong"}))
    assert "not an e-mail address" in text_of(client.post(page, new | {"email": "new"}))
    assert "Keep a phone number" in text_of(client.post(page, new | {"email": ""}))
    assert Account.objects.get().email == EMAIL
    with django_capture_on_commit_callbacks(execute=True):
        client.post(page, new)
    assert (Account.objects.get().email, [mail.to for mail in mailoutbox]) == ("new@example.com", [[EMAIL]])
    assert AuditEvent.objects.get(action="Changed contact details").username == NUMBER
    assert [client.post(page, new | {"password": "wrong"}).status_code for _try in range(5)][-1] == 429


@pytest.mark.parametrize(("chosen", "staffs", "word"), [(None, "en", "联系"), ("en", "zh-hans", "contact")])
def test_an_alert_goes_once_on_approval_in_the_holders_language(
    tasks_run_at_once, mailoutbox, django_capture_on_commit_callbacks, chosen, staffs, word
):
    if chosen:
        choose_mail(NUMBER, False, chosen, by=None)
    with django_capture_on_commit_callbacks(execute=True):
        signed_in("operator").post(f"/console/accounts/contact/{NUMBER}/", {"email": "new@example.com"})
    assert not mailoutbox
    with django_capture_on_commit_callbacks(execute=True), translation.override(staffs):
        approve(Approval.objects.get().pk, person("reviewer"))
    [mail] = mailoutbox
    assert (mail.to, word in mail.subject, mail.body.isascii()) == ([EMAIL], True, chosen == "en")
