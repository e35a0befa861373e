"""Four eyes: one person proposes a change, and it happens only when another, who sees before and after, approves."""

from contextlib import suppress
from dataclasses import asdict
from functools import cache
from typing import Any, ClassVar, NamedTuple

from django.core.exceptions import ObjectDoesNotExist
from django.db import IntegrityError, transaction
from django.db.models import Q, QuerySet
from django.utils import translation
from django.utils.module_loading import autodiscover_modules
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core import audit, clock
from core.db import execute
from core.json_values import restore
from core.models import Approval, User
from core.problems import Refused, without_fields
from core.roles import READERS, Role

# The key of `registry.locks.lock_register`, which this package can't import.
REGISTER_LOCK = 1


class Line(NamedTuple):
    """One row of what the approver sees. The label, and with `in_words` the values, are translated when shown."""

    label: str
    before: str
    after: str
    in_words: bool = False


class Change:
    """What can be proposed. Subclass it as a dataclass of JSON values, dates and Decimals, in an app's `changes`."""

    kind: ClassVar[str]  # Stored, so it never changes.
    title: ClassVar[str]  # Marked with gettext_noop.
    proposers: ClassVar[tuple[Role, ...]] = (Role.OPERATOR,)
    approvers: ClassVar[tuple[Role, ...]] = (Role.REVIEWER,)
    private_labels: ClassVar[tuple[str, ...]] = ()  # Of the lines that hold a holder's identity or bank number.
    kinds: ClassVar[dict[str, type["Change"]]] = {}

    def __init_subclass__(cls) -> None:
        if "kind" in vars(cls):
            Change.kinds[cls.kind] = cls

    def subject(self) -> str:
        """What it is about, such as a code and a date. One change of a kind can wait for each subject."""
        raise NotImplementedError

    def compare(self) -> list[Line]:
        """Before and after, as of now. If this differs by the time of approval, the approval is refused."""
        raise NotImplementedError

    def apply(self) -> None:
        """Make the change, or raise `Refused`."""
        raise NotImplementedError

    def check(self) -> None:
        """Refuse now what could not be applied. Override it where trying the change out is too slow."""
        with transaction.atomic():
            self.apply()
            transaction.set_rollback(True)

    def drop(self, by: User) -> None:
        """It was declined or withdrawn. Let go of anything that was held for it."""

    def may_propose(self, user: User) -> bool:
        return user.has_role(*self.proposers)

    def may_approve(self, user: User) -> bool:
        return user.has_role(*self.approvers)


@cache
def known_kinds() -> dict[str, type[Change]]:
    autodiscover_modules("changes")
    return Change.kinds


def change_of(approval: Approval) -> Change:
    change: Change = restore(approval.change, known_kinds()[approval.kind])
    return change


def may_see(user: User, approval: Approval) -> bool:
    """The registrar's own staff see every change. Others see those that they proposed or may approve."""
    return user.has_role(*READERS) or approval.proposed_by_id == user.pk or change_of(approval).may_approve(user)


def approvals_for(user: User) -> QuerySet[Approval]:
    """Those that a user may see, as far as SQL can tell. `may_see` has the last word."""
    if user.has_role(*READERS):
        return Approval.objects.all()
    kinds = [kind for kind, cls in known_kinds().items() if user.has_role(*cls.approvers)]
    return Approval.objects.filter(Q(kind__in=kinds) | Q(proposed_by=user))


def count_waiting(user: User) -> int:
    waiting = approvals_for(user).filter(state=Approval.State.WAITING)
    return waiting.count() if user.has_role(*READERS) else sum(may_see(user, approval) for approval in waiting)


def why_not_decide(approval: Approval, user: User) -> str | None:
    """Why this user can neither approve nor decline it."""
    if approval.proposed_by_id == user.pk:
        return _("Nobody approves their own change. Ask a colleague.")
    if not change_of(approval).may_approve(user):
        return _("This is not yours to approve. It needs someone with the right role, whom it doesn't concern.")
    return None


def why_stale(approval: Approval) -> str | None:
    """Why nobody can approve it any more."""
    change = change_of(approval)
    if not change.may_propose(approval.proposed_by):
        return _("The person who proposed this may no longer do so. Decline it, and have it proposed afresh.")
    try:
        with suppress(ObjectDoesNotExist):
            try:
                if _compared(change) == approval.lines:
                    return None
            except Refused:
                change.compare()  # Lines are compared untranslated. This refuses again, in the reader's language.
    except Refused as refusal:
        return without_fields(refusal)
    return _("Things have changed since this was proposed. Decline it, and have it proposed afresh.")


def has_approver(approval: Approval) -> bool:
    change = change_of(approval)
    others = User.objects.filter(roles__overlap=list(change.approvers)).exclude(pk=approval.proposed_by_id)
    return any(map(change.may_approve, others))


def _compared(change: Change) -> list[list[Any]]:
    with translation.override(None):
        return [[str(label), str(before), str(after), in_words] for label, before, after, in_words in change.compare()]


@transaction.atomic
def propose(change: Change, by: User, reason: str = "") -> Approval:
    if not change.may_propose(by):
        raise Refused(_("Your roles don't allow you to propose this."))
    change.check()
    values: Any = change
    try:
        with transaction.atomic():
            approval = Approval.objects.create(
                kind=change.kind,
                subject=change.subject(),
                change=asdict(values),
                lines=_compared(change),
                reason=reason,
                proposed_by=by,
                proposed_at=clock.wall_time(),
            )
    except IntegrityError:
        raise Refused(_("A change like this is waiting for approval already. Withdraw it first.")) from None
    _record(by, gettext_noop("Proposed"), approval, change)
    return approval


@transaction.atomic
def approve(approval_id: int, by: User, note: str = "") -> Approval:
    # Otherwise a run or another approval could change the "before" between comparing and applying.
    execute("SELECT pg_advisory_xact_lock(%s, 0)", [REGISTER_LOCK])
    approval, change = _for_second_person(approval_id, by)
    if cause := why_stale(approval):
        raise Refused(cause)
    change.apply()
    return _close(approval, change, by, Approval.State.APPROVED, note)


@transaction.atomic
def decline(approval_id: int, by: User, note: str) -> Approval:
    approval, change = _for_second_person(approval_id, by)
    if not note.strip():
        raise Refused(_("Say in the note why you decline it."))
    _close(approval, change, by, Approval.State.DECLINED, note)
    change.drop(by)
    return approval


@transaction.atomic
def withdraw(approval_id: int, by: User) -> Approval:
    approval = _waiting(approval_id)
    if approval.proposed_by_id != by.pk:
        raise Refused(_("Only the person who proposed it can withdraw it."))
    change = change_of(approval)
    _close(approval, change, by, Approval.State.WITHDRAWN, "")
    change.drop(by)
    return approval


def void(found: QuerySet[Approval], by: User | None) -> None:
    """Withdraw proposals whose subject has just been changed. One that is being decided is refused as stale."""
    for approval in found.filter(state=Approval.State.WAITING).select_for_update(skip_locked=True):
        _close(approval, change_of(approval), by, Approval.State.WITHDRAWN, "")


def _waiting(approval_id: int) -> Approval:
    approval = Approval.objects.select_for_update().get(pk=approval_id)
    if approval.state != Approval.State.WAITING:
        raise Refused(_("This has been dealt with already."))
    return approval


def _for_second_person(approval_id: int, by: User) -> tuple[Approval, Change]:
    approval = _waiting(approval_id)
    # Read afresh: the approval before this one may have taken their role away.
    if cause := why_not_decide(approval, User.objects.get(pk=by.pk)):
        raise Refused(cause)
    return approval, change_of(approval)


def _close(approval: Approval, change: Change, by: User | None, state: Approval.State, note: str) -> Approval:
    approval.state, approval.note = state, note
    approval.closed_by, approval.closed_at = by, clock.wall_time()
    approval.save()
    with translation.override(None):
        _record(by, str(state.label), approval, change)
    return approval


def _record(by: User | None, action: str, approval: Approval, change: Change) -> None:
    audit.record(by, action, approval.subject, approval=approval.pk, change=change.title)
