import re

import pytest

from core import staff
from core.approvals import approve, decline
from core.models import Approval, AuditEvent, User
from core.problems import Refused
from registry.keys import MOST_KEYS, key_for
from registry.models import ApiKey, Distributor
from tests.web.api.clients import client_for, investor_client, staff_client
from tests.web.cast import ACCOUNT, person, signed_in_as

FORM = {"name": "<b>脚本</b>", "scopes": ["read"], "password": "a long password"}


def with_password(*roles, **fields):
    user = person(*roles, **fields)
    user.set_password(FORM["password"])
    user.save()
    return signed_in_as(user)


def secret_in(response):
    found = re.search(r"mingce_[0-9a-f]{56}", response.text)
    return found and found[0]


@pytest.mark.parametrize(("role", "url"), [("investor", "/portal/profile/keys/"), ("custodian", "/console/keys/")])
def test_a_key_is_shown_once_kept_as_a_hash_and_revoked_by_its_owner_alone(register, role, url):
    owner, other = with_password(role, account=ACCOUNT), with_password(role, account="2")
    assert not secret_in(owner.post(url, FORM | {"password": "wrong"}))
    secret = secret_in(owner.post(url, FORM))
    key = key_for(secret)
    assert (key.user, key.scopes) == (owner.user, ["read"])
    listed = owner.get(url)
    assert key.prefix in listed.text and not secret_in(listed) and FORM["name"] not in listed.text
    assert key.prefix not in other.get(url).text
    assert other.post(f"{url}{key.pk}/revoke/").status_code == 404
    assert key_for(secret)
    owner.post(f"{url}{key.pk}/revoke/")
    assert not key_for(secret)
    events = AuditEvent.objects.filter(username=owner.user.username, action__contains="API key").order_by("id")
    assert [each.action for each in events] == ["Made an API key", "Revoked an API key"]
    assert secret not in str([*ApiKey.objects.values(), *AuditEvent.objects.values()])


def test_a_distributors_key_waits_for_a_second_person(register):
    Distributor.objects.create(code="301")
    admin, reviewer, url = with_password("admin"), person("reviewer"), "/console/distributor-keys/"
    assert not secret_in(admin.post(f"{url}new/", FORM | {"distributor": "000"}))
    secrets = [secret_in(admin.post(f"{url}new/", FORM | {"distributor": "301"})) for _ in range(3)]
    first, second, third = Approval.objects.order_by("id")
    assert not any(map(key_for, secrets))
    with pytest.raises(Refused):
        approve(first.pk, admin.user)
    approve(first.pk, reviewer)
    decline(second.pk, reviewer, "Not agreed")
    admin.post(f"{url}{third.change['key_id']}/revoke/")
    assert not Approval.objects.filter(state="waiting").exists()
    assert [bool(key_for(each)) for each in secrets] == [True, False, False]
    assert ApiKey.objects.filter(revoked_at=None).count() == 1
    assert admin.get(url).text.count("Key revoked") == 2
    assert admin.post(f"{url}{investor_client().key.pk}/revoke/").status_code == 404


def test_a_key_dies_with_its_owners_sign_in_and_stays_dead(db):
    person("admin"), person("reviewer")
    switched_off, reset, kept = (staff_client("operator") for _ in range(3))
    staff.set_active(switched_off.user, False)
    staff.set_active(switched_off.user, True)
    staff.invite(reset.user)
    staff.set_roles(kept.user, ["auditor"], "")
    assert [bool(key_for(each.secret)) for each in (switched_off, reset, kept)] == [False, False, True]
    for change in ({"roles": ["operator"]}, {"account": "2"}, {"is_active": False}):
        investor = investor_client()
        User.objects.filter(pk=investor.user.pk).update(**change)
        assert not key_for(investor.secret)


def test_an_owner_has_only_so_many_keys(db):
    user = person("operator")
    for _ in range(MOST_KEYS):
        client_for(user, "staff")
    with pytest.raises(Refused):
        client_for(user, "staff")
