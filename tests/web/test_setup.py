import re
from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from core.models import AuditEvent, User
from funds.models import Fund
from funds.operations import terms_on
from registry.models import Registrar
from tests.office import FUNDS
from tests.web.cast import in_english, signed_in_as, text_of
from web.setup import setup_path

pytestmark = pytest.mark.django_db
TERMS = (FUNDS / "015008.toml").read_bytes()


def send(client, path, terms=TERMS, **changes):
    form = {
        "admin-username": "zhao",
        "admin-password": "a long pass phrase",
        "admin-again": "a long pass phrase",
        "registrar-name": "Test registrar",
        "registrar-first_day": "2025-06-09",
        "registrar-code": " H0 ",
        "staff-TOTAL_FORMS": 3,
        "staff-INITIAL_FORMS": 0,
        "staff-0-username": "qian",
        "staff-0-role": "operator",
        "staff-1-username": "sun",
        "staff-1-role": "reviewer",
        "terms-uploads": [SimpleUploadedFile("fund.toml", terms)],
    }
    return client.post(path, form | changes, follow=True)


def test_the_first_admin_sets_up_once():
    client, path = in_english(), setup_path()
    home = client.get("/")
    assert "open the address that mingce serve printed" in text_of(home)
    assert path not in home.text

    assert "Set up your second factor" in text_of(send(client, path))
    roles = dict(User.objects.values_list("username", "roles"))
    assert roles == {"zhao": ["admin"], "qian": ["operator"], "sun": ["reviewer"]}
    event = AuditEvent.objects.get(action="Set up the register")
    assert event.username == "zhao"
    assert event.details == {"staff": ["qian (operator)", "sun (reviewer)"], "terms": ["fund.toml"]}
    assert Registrar.objects.values_list("first_day", "code").get() == (date(2025, 6, 9), "H0")
    assert Fund.objects.get().code == "015008"
    assert setup_path() is None
    assert send(in_english(), path).status_code == 404
    assert "mingce serve" not in text_of(client.get("/"))


def test_the_first_staff_choose_their_own_passwords():
    send(in_english(), setup_path(), **{"staff-1-role": "admin", "registrar-code": ""})
    admin = signed_in_as(User.objects.get(username="zhao"))
    assert admin.user.check_password("a long pass phrase")
    qian, sun = re.findall(r"/activate/[^\"]+", admin.get("/console/staff/").text)
    in_english().post(sun, {"new_password1": "what sun chose", "new_password2": "what sun chose"})
    assert User.objects.get(username="sun").check_password("what sun chose")
    assert re.findall(r"/activate/[^\"]+", admin.get("/console/staff/").text) == [qian]


def test_the_path_depends_on_the_secret_key(client, settings):
    path = setup_path()
    settings.SECRET_KEY = "another"
    assert client.get(path).status_code == 404
    assert client.get(setup_path()).status_code == 200


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"terms": TERMS.replace(b'"bond"', b'"bound"')}, "fund.toml:4: kind:"),
        ({"terms": b"#" * 1_000_001}, "over 1 MB"),
        ({"terms": b""}, "fund.toml: code:"),
        ({"admin-again": "something else"}, "The two passwords differ"),
        ({"admin-password": "short", "admin-again": "short"}, "too short"),
        ({"registrar-code": "H/0"}, "at most 9 letters and digits"),
        ({"staff-1-role": "auditor"}, "Four eyes need two people"),
        ({"staff-0-username": "ZHAO"}, "The user name ZHAO is taken"),
        ({"staff-0-role": "custodian"}, "Name the bank"),
        ({"registrar-first_day": "9999-12-31"}, "Enter a valid date"),
        ({"registrar-first_day": "2005-06-09"}, "2005-06-09 is outside the trading calendar"),
        (
            {"terms-uploads": [SimpleUploadedFile(name, TERMS) for name in ("old.toml", "new.toml")]},
            "new.toml: code: fund 015008 has its terms already",
        ),
    ],
)
def test_one_fault_saves_nothing(changes, message):
    response = send(in_english(), setup_path(), **changes)
    assert message in text_of(response)
    assert "a long pass phrase" not in response.text
    assert not (User.objects.exists() or Registrar.objects.exists() or Fund.objects.exists())


def test_a_register_kept_from_a_replay_only_needs_its_staff(register):
    client = in_english()
    assert "First trade date" not in client.get(setup_path()).text
    assert "The register is set up" in send(client, setup_path(), **{"terms-uploads": []}).text


def test_the_terms_that_a_replay_was_cleared_by_are_not_replaced(register):
    before, dearer = terms_on(register.day), TERMS.replace(b'rate = "0.30%"', b'rate = "0.90%"')
    assert dearer != TERMS
    assert "fund 015008 has its terms already" in text_of(send(in_english(), setup_path(), dearer))
    assert terms_on(register.day) == before


def test_a_new_register_leaves_posting_release_and_a_coming_launch_to_people():
    send(in_english(), setup_path(), **{"registrar-first_day": "2022-01-28"})
    assert list(Registrar.objects.values_list("posts_by_itself", "releases_by_itself")) == [(False, False)]
    assert Fund.objects.get().launch == "undecided"
