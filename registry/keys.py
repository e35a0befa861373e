"""Making, finding and revoking the API's keys. A secret is returned once, and never stored."""

import hashlib
import secrets
from collections.abc import Sequence
from datetime import timedelta
from typing import Any, NamedTuple

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet
from django.db.models.signals import post_save
from django.dispatch import receiver
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core import audit, clock
from core.models import User
from core.problems import BadInput, Problem, Refused
from core.roles import STAFF, Role
from registry import contacts
from registry.models import DIRECT_CHANNEL, Account, ApiKey, Distributor

MOST_KEYS = 10
PREFIX_LENGTH = 15
RANDOM_MARK = "mingce_"
ROLES = {ApiKey.Kind.INVESTOR: (Role.INVESTOR,), ApiKey.Kind.STAFF: STAFF}


class NewKey(NamedTuple):
    key: ApiKey
    secret: str


def keys_of(owner: User | Distributor, kind: str) -> QuerySet[ApiKey]:
    return owner.api_keys.filter(kind=kind).order_by("-id")


@transaction.atomic
def make_key(
    owner: User | Distributor, kind: str, name: str, scopes: Sequence[str], *, by: User | None, secret: str = ""
) -> NewKey:
    """A distributor's key does not work until `approve_key`. Only the demo gives a `secret` of its own."""
    if not scopes or not set(scopes) <= set(ApiKey.Scope.values):
        raise BadInput([Problem(_("Choose what the key may do."), field="scopes")])
    user, distributor = (owner, None) if isinstance(owner, User) else (None, owner)
    if distributor and distributor.code == DIRECT_CHANNEL:
        raise Refused(_("The direct channel has no keys. Its investors make their own."))
    (User if user else Distributor).objects.select_for_update(no_key=True).get(pk=owner.pk)
    if keys_of(owner, kind).filter(revoked_at=None).count() >= MOST_KEYS:
        raise Refused(_("There can be %(most)s keys at a time. Revoke one first.") % {"most": MOST_KEYS})
    secret = secret or f"{RANDOM_MARK}{secrets.token_hex(28)}"
    key = ApiKey.objects.create(
        kind=kind,
        user=user,
        account=user.account if user and kind == ApiKey.Kind.INVESTOR else "",
        distributor=distributor,
        name=name,
        scopes=sorted(set(scopes)),
        prefix=secret[:PREFIX_LENGTH],
        digest=_digest(secret),
        created_at=clock.wall_time(),
        is_approved=distributor is None,
    )
    _record(by, gettext_noop("Made an API key"), key)
    if by and key.account:
        contacts.alert(Account.objects.get(number=key.account), gettext_noop("An API key was made"))
    return NewKey(key, secret)


def approve_key(key_id: int) -> None:
    if not ApiKey.objects.filter(pk=key_id, revoked_at=None).update(is_approved=True):
        raise Refused(_("This key has been revoked."))


@transaction.atomic
def revoke_keys(keys: QuerySet[ApiKey], by: User | None) -> None:
    """It takes one person and holds at once, since a key that has leaked can't wait for a second."""
    for key in keys.filter(revoked_at=None).select_for_update():
        key.revoked_at = clock.wall_time()
        key.save(update_fields=["revoked_at"])
        _record(by, gettext_noop("Revoked an API key"), key)


def key_for(secret: str) -> ApiKey | None:
    """The key, if it works now: approved, not revoked, and its owner still what they were."""
    # The demo's secrets are printed in the manual, so they must not work in a copy of its data either.
    if not (settings.DEMO or secret.startswith(RANDOM_MARK)):
        return None
    live = ApiKey.objects.select_related("user", "distributor").filter(is_approved=True, revoked_at=None)
    key = live.filter(digest=_digest(secret)).first()
    if key is None or (key.user and not key.user.has_role(*ROLES[ApiKey.Kind(key.kind)])):
        return None
    if key.user and key.kind == ApiKey.Kind.INVESTOR and key.account != key.user.account:
        return None
    now = clock.wall_time()
    if key.last_used_at is None or now - key.last_used_at > timedelta(minutes=1):
        ApiKey.objects.filter(pk=key.pk).update(last_used_at=now)
    return key


def _digest(secret: str) -> str:
    # A secret is 224 random bits, so a slow hash would add nothing.
    return hashlib.sha256(secret.encode()).hexdigest()


def _record(by: User | None, action: str, key: ApiKey) -> None:
    owner = key.user.username if key.user else str(key.distributor_id)
    audit.record(by, action, owner, key=key.prefix, name=key.name, scopes=key.scopes)


@receiver(post_save, sender=User)
def _revoke_with_the_sign_in(instance: User, created: bool, update_fields: frozenset[str] | None, **_more: Any) -> None:
    """So that a key does not come back to life with a sign-in that was switched off, reset or left without a role."""
    is_shut_out = "times_shut_out" in (update_fields or ())
    for kind, roles in () if created else ROLES.items():
        if is_shut_out or not (instance.has_role(*roles) and instance.has_usable_password()):
            revoke_keys(keys_of(instance, kind), None)
