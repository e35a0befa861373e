"""Clients of the API. Each sends JSON, asks for English, and has its `key` and `secret`."""

from rest_framework.test import APIClient

from registry.keys import approve_key, make_key
from registry.models import Distributor
from tests.web.cast import ACCOUNT, person

BOTH = ("read", "write")


def client_with(secret=""):
    client = APIClient(headers={"Accept-Language": "en"} | ({"Authorization": f"Bearer {secret}"} if secret else {}))
    client.default_format = "json"
    client.secret = secret
    return client


def client_for(owner, kind, scopes=BOTH):
    key, secret = make_key(owner, kind, "test", scopes, by=None)
    approve_key(key.pk)
    client = client_with(secret)
    client.key, client.user = key, key.user
    return client


def investor_client(account=ACCOUNT, scopes=BOTH):
    return client_for(person("investor", account=account), "investor", scopes)


def staff_client(*roles, scopes=BOTH, **fields):
    return client_for(person(*roles, **fields), "staff", scopes)


def distributor_client(code="301", scopes=BOTH):
    return client_for(Distributor.objects.get_or_create(code=code)[0], "distributor", scopes)


def error_of(response):
    return response.status_code, response.json()["error"]["code"]
