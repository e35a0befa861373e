"""Keys to try the API with. docs/api.md prints them, so they are made nowhere but in the demo."""

from core.models import User
from core.roles import Role
from mingce.demo import SIGN_INS, people
from registry.keys import approve_key, make_key
from registry.models import ApiKey, Distributor

NAME = "模拟密钥"


def play() -> None:
    for role, username, _password in SIGN_INS:
        kind = ApiKey.Kind.INVESTOR if role == Role.INVESTOR else ApiKey.Kind.STAFF
        make_key(User.objects.get(username=username), kind, NAME, ApiKey.Scope.values, by=None, secret=f"demo-{role}")
    for each in Distributor.objects.filter(code__in=people.DISTRIBUTORS).order_by("code"):
        made = make_key(each, ApiKey.Kind.DISTRIBUTOR, NAME, ApiKey.Scope.values, by=None, secret=f"demo-{each.code}")
        approve_key(made.key.pk)
