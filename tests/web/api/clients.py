"""Clients of the API. Each sends JSON, asks for English, has its `key` and `secret`, and checks answers by schema."""

from functools import cache

import requests
import schemathesis
from rest_framework.test import APIClient

from registry.keys import approve_key, make_key
from registry.models import Distributor
from tests.web.cast import ACCOUNT, person
from web.api.reference import described

BOTH = ("read", "write")


@cache
def schema():
    return schemathesis.openapi.from_dict(described())


class CheckingClient(APIClient):
    def request(self, **given):
        response = super().request(**given)
        method, path = given["REQUEST_METHOD"], response.wsgi_request.path
        if response.status_code != 500 and (operation := schema().find_operation_by_path(method, path)):
            assert str(response.status_code) in operation.definition.raw["responses"], (method, path)
            if response.get("Content-Type") == "application/json":
                sent = requests.Request(method, f"http://testserver{path}").prepare()
                headers = {name: [value] for name, value in response.items()}
                answer = schemathesis.Response(response.status_code, headers, response.content, sent, 0, False)
                operation.validate_response(answer)
        return response


def client_with(secret=""):
    client = CheckingClient(
        headers={"Accept-Language": "en"} | ({"Authorization": f"Bearer {secret}"} if secret else {})
    )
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
