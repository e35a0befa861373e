"""Four eyes: one person proposes a change, and it happens only when another, who sees before and after, approves."""

from dataclasses import asdict, fields
from datetime import date
from decimal import Decimal
from typing import Any, ClassVar, NamedTuple, get_args, get_type_hints

from django.db import IntegrityError, transaction
from django.utils import translation
from django.utils.module_loading import autodiscover_modules
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core import audit, clock
from core.models import Approval, User
from core.problems import Refused
from core.roles import Role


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

    def may_approve(self, user: User) -> bool:
        return user.has_role(*self.approvers)


def change_of(approval: Approval) -> Change:
    autodiscover_modules("changes")
    cls: Any = Change.kinds[approval.kind]
    hints, values = get_type_hints(cls), dict(approval.change)
    for field in fields(cls):
        types = get_args(hints[field.name]) or (hints[field.name],)
        if isinstance(value := values.get(field.name), str) and str not in types:
            values[field.name] = Decimal(value) if Decimal in types else date.fromisoformat(value)
    change: Change = cls(**values)
    return change


def _compared(change: Change) -> list[list[Any]]:
    with translation.override(None):
        return [[str(label), str(before), str(after), in_words] for label, before, after, in_words in change.compare()]


@transaction.atomic
def propose(change: Change, by: User, reason: str = "") -> Approval:
    if not by.has_role(*change.proposers):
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
    approval, change = _for_second_person(approval_id, by)
    if _compared(change) != approval.lines:
        raise Refused(_("Things have changed since this was proposed. Decline it, and have it proposed afresh."))
    change.apply()
    return _close(approval, change, by, Approval.State.APPROVED, note)


@transaction.atomic
def decline(approval_id: int, by: User, note: str) -> Approval:
    return _close(*_for_second_person(approval_id, by), by, Approval.State.DECLINED, note)


@transaction.atomic
def withdraw(approval_id: int, by: User) -> Approval:
    approval = _waiting(approval_id)
    if approval.proposed_by_id != by.pk:
        raise Refused(_("Only the person who proposed it can withdraw it."))
    return _close(approval, change_of(approval), by, Approval.State.WITHDRAWN, "")


def _waiting(approval_id: int) -> Approval:
    approval = Approval.objects.select_for_update().get(pk=approval_id)
    if approval.state != Approval.State.WAITING:
        raise Refused(_("This has been dealt with already."))
    return approval


def _for_second_person(approval_id: int, by: User) -> tuple[Approval, Change]:
    approval = _waiting(approval_id)
    change = change_of(approval)
    if approval.proposed_by_id == by.pk:
        raise Refused(_("Nobody approves their own change. Ask a colleague."))
    if not change.may_approve(by):
        raise Refused(_("Your roles don't allow you to approve this."))
    return approval, change


def _close(approval: Approval, change: Change, by: User, state: Approval.State, note: str) -> Approval:
    approval.state, approval.note = state, note
    approval.closed_by, approval.closed_at = by, clock.wall_time()
    approval.save()
    with translation.override(None):
        _record(by, str(state.label), approval, change)
    return approval


def _record(by: User, action: str, approval: Approval, change: Change) -> None:
    audit.record(by, action, approval.subject, approval=approval.pk, change=change.title)
