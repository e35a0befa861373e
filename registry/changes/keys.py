"""Giving a distributor a key to the API."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.db import transaction
from django.utils.translation import gettext_noop

from core.approvals import Change, Line, propose, void
from core.models import Approval, User
from core.roles import Role
from registry.keys import approve_key, make_key, revoke_keys
from registry.models import ApiKey, Distributor


@dataclass
class AdmitDistributorKey(Change):
    """The key is made when it is proposed, so that its secret is seen once and is in no approval."""

    kind = "distributor_key"
    title = gettext_noop("Give a distributor an API key")
    proposers = (Role.OPERATOR, Role.ADMIN)
    approvers = (Role.REVIEWER, Role.ADMIN)

    key_id: int

    def key(self) -> ApiKey:
        return ApiKey.objects.get(pk=self.key_id)

    def subject(self) -> str:
        key = self.key()
        return f"{key.distributor_id} {key.prefix}"

    def compare(self) -> list[Line]:
        key = self.key()
        return [
            Line(gettext_noop("Distributor"), "", str(key.distributor_id)),
            Line(gettext_noop("What it is for"), "", key.name),
            Line(gettext_noop("Key"), "", f"{key.prefix}…"),
            *(Line(gettext_noop("It may"), "", str(ApiKey.Scope(each).label), in_words=True) for each in key.scopes),
        ]

    def apply(self) -> None:
        approve_key(self.key_id)

    def drop(self, by: User) -> None:
        revoke_keys(ApiKey.objects.filter(pk=self.key_id), by)


@transaction.atomic
def propose_key(distributor: Distributor, name: str, scopes: Sequence[str], by: User) -> tuple[Approval, str]:
    """The approval that the key waits for, and its secret."""
    key, secret = make_key(distributor, ApiKey.Kind.DISTRIBUTOR, name, scopes, by=by)
    return propose(AdmitDistributorKey(key.pk), by), secret


@transaction.atomic
def revoke_distributor_key(key: ApiKey, by: User) -> None:
    revoke_keys(ApiKey.objects.filter(pk=key.pk), by)
    void(Approval.objects.filter(kind=AdmitDistributorKey.kind, subject=AdmitDistributorKey(key.pk).subject()), by)
