"""One-time codes.

A visitor claims an account by its number and its document's. Until they give the right code, what is done while they
wait is the same for a true claim and a false one: only the task that sends the code looks at the account.
"""

import secrets
import unicodedata
from datetime import timedelta
from typing import NamedTuple

from celery import shared_task
from django.db import transaction
from django.utils import translation
from django.utils.crypto import constant_time_compare, salted_hmac
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core import approvals, audit, clock, second_factor
from core.masking import masked
from core.models import Approval, User
from core.problems import BadInput, Problem, Refused
from core.roles import Role
from registry import contacts, documents
from registry.keys import revoke_keys
from registry.models import Account, SignInCode
from registry.sign_ins.holders import sign_in_of, why_no_code

DIGITS = 8
LASTS = timedelta(minutes=15)
MAX_TRIES = 5
PAUSE = timedelta(minutes=1)
MAX_A_DAY = 5
DAY = timedelta(days=1)
HAND_OVER = "holder_code"
HAND_OVER_WITHIN = timedelta(hours=1)


class Claim(NamedTuple):
    """`key` stands for the document, whose number then need not pass through a session or the broker."""

    account: str
    key: str


def claim_of(account: str, document_number: str) -> Claim:
    account = unicodedata.normalize("NFKC", account).strip()
    return Claim(account, _keyed("claim", account, documents.compact(document_number)))


def ask_for_code(claim: Claim) -> None:
    send_code.apply_async([*claim, translation.get_language()], expires=LASTS.total_seconds())


@shared_task(name="registry.send_code")  # type: ignore[untyped-decorator]
def send_code(number: str, key: str, language: str) -> None:
    SignInCode.objects.filter(touched_at__lt=clock.wall_time() - DAY).delete()
    with transaction.atomic():
        account = _claimed(Claim(number, key))
        if not account or not contacts.can_reach(account) or not (code := _issue(account)):
            return
        audit.record(None, gettext_noop("Issued a sign-in code"), number)
    with translation.override(language):
        body = _(
            "Your code is %(code)s. It sets the password of fund account %(account)s, and works once within "
            "%(minutes)s minutes. Tell it to nobody. If you did not ask for it, ignore this message."
        ) % {"code": code, "account": masked(number), "minutes": LASTS.seconds // 60}
        contacts.send(account.email, account.phone, _("Your sign-in code"), body)


def check_hand_over(account: Account) -> None:
    """Where a code can be sent, staff never see one."""
    if cause := why_no_code(account):
        raise Refused(cause)
    if contacts.can_reach(account):
        raise Refused(_("This holder can be sent a code, so none is given at the counter."))


def may_hand_over(by: User, account: Account) -> bool:
    """Whether a reviewer has lately approved this user's request, and no code has been issued since."""
    row = SignInCode.objects.filter(claim=claim_of(account.number, account.document_number).key).first()
    since = max([clock.wall_time() - HAND_OVER_WITHIN, *(row.issued_at if row else [])])
    asked = Approval.objects.filter(kind=HAND_OVER, subject=account.number, proposed_by=by)
    approval = asked.filter(state=Approval.State.APPROVED, closed_at__gt=since).last()
    return approval is not None and not approvals.why_stale(approval)


@transaction.atomic
def hand_over_code(by: User, number: str) -> str:
    """For a holder at the counter. Whoever sees the code could take the sign-in, so each needs its own approval."""
    account = Account.objects.select_for_update(no_key=True).get(number=number)
    check_hand_over(account)
    if not may_hand_over(by, account):
        raise Refused(_("Each code needs a reviewer’s approval, given within the last hour. Ask for one."))
    if not (code := _issue(account)):
        cause = _("An account gets one code a minute, and %(most)s in 24 hours. Try again later.")
        raise Refused(cause % {"most": MAX_A_DAY})
    audit.record(by, gettext_noop("Handed over a sign-in code"), number)
    return code


def set_password(claim: Claim, code: str, password: str) -> User:
    """Make the account's sign-in, or give it a new password, which ends its sessions. A second factor stays."""
    # The refusal is raised outside, since a rollback would forget the try.
    with transaction.atomic():
        row, now = _locked(claim.key), clock.wall_time()
        is_right = constant_time_compare(row.digest, _keyed("code", claim.key, second_factor.plain_code(code)))
        is_right = is_right and row.tries < MAX_TRIES and now < row.issued_at[-1] + LASTS
        row.tries += 1
        if is_right:
            row.digest = ""
        row.save()
        if is_right and (account := _claimed(claim)) and row.bound_to == _standing(account):
            return _open(account, password)
    cause = _("The code is wrong, used or too old. After %(tries)s wrong tries you need a new one.")
    raise BadInput([Problem(cause % {"tries": MAX_TRIES}, field="code")])


def _open(account: Account, password: str) -> User:
    user = sign_in_of(account.number)
    action = gettext_noop("Reset their password") if user else gettext_noop("Activated their sign-in")
    user = user or User(username=account.number, account=account.number, roles=[Role.INVESTOR])
    user.set_password(password)
    user.save()
    audit.record(user, action, account.number)
    # Whoever had the old password may have made one.
    revoke_keys(user.api_keys.all(), user)
    contacts.alert(account, gettext_noop("A password was set with a one-time code"))
    return user


def _claimed(claim: Claim) -> Account | None:
    account = Account.objects.filter(number=claim.account).first()
    is_true = account and constant_time_compare(claim_of(account.number, account.document_number).key, claim.key)
    return account if account and is_true and not why_no_code(account) else None


def _issue(account: Account) -> str | None:
    """A code in place of the last, or None if that is too soon."""
    row, now = _locked(claim_of(account.number, account.document_number).key), clock.wall_time()
    recent = [moment for moment in row.issued_at if now - moment < DAY]
    if len(recent) >= MAX_A_DAY or (recent and now - recent[-1] < PAUSE):
        return None
    code = f"{secrets.randbelow(10**DIGITS):0{DIGITS}}"
    row.digest, row.bound_to = _keyed("code", row.claim, code), _standing(account)
    row.issued_at, row.tries = [*recent, now], 0
    row.save()
    return code


def _locked(key: str) -> SignInCode:
    # One statement whether or not the row is there, so that the time taken doesn't tell.
    SignInCode.objects.bulk_create(
        [SignInCode(claim=key, touched_at=clock.wall_time())],
        update_conflicts=True,
        unique_fields=["claim"],
        update_fields=["touched_at"],
    )
    return SignInCode.objects.get(claim=key)


def _standing(account: Account) -> str:
    """A code dies with the contact that it went to, and with the password that it was to replace."""
    user = sign_in_of(account.number)
    return _keyed("standing", account.email, account.phone, user.password if user else "")


def _keyed(purpose: str, *parts: str) -> str:
    return salted_hmac(f"registry.sign_ins.{purpose}", "\0".join(parts), algorithm="sha256").hexdigest()
