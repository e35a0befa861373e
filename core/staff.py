"""Staff sign-ins. Nobody is given a password: they choose their own through a link that works once."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.utils.crypto import constant_time_compare, salted_hmac
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core import audit, clock, second_factor
from core.models import Approval, User
from core.problems import BadInput, Problem, Refused
from core.roles import STAFF, Role

LINK_LASTS = timedelta(hours=72)
# The kinds of change whose approval issues a link.
NEW_STAFF, PASSWORD_RESET = "new_staff", "password_reset"


def staff_members() -> QuerySet[User]:
    return User.objects.filter(roles__overlap=list(STAFF))


def staff_member(username: str) -> User:
    if user := staff_members().filter(username=username).first():
        return user
    raise Refused(_("No member of staff has the user name %(name)s.") % {"name": username})


def add_staff(username: str, roles: Sequence[str], *, name: str = "", custodian: str = "") -> User:
    if User.objects.filter(username__iexact=username).exists():
        raise BadInput([Problem(_("The user name %(name)s is taken.") % {"name": username}, field="username")])
    _check_roles(roles, custodian)
    user = User(username=username, first_name=name, roles=list(roles), custodian=custodian)
    invite(user)
    return user


def set_roles(user: User, roles: Sequence[str], custodian: str) -> None:
    _check_roles(roles, custodian)
    user.roles, user.custodian = [*(role for role in user.roles if role not in STAFF), *roles], custodian
    user.save(update_fields=["roles", "custodian"])
    require_four_eyes()


def set_active(user: User, is_active: bool) -> None:
    # An unused link must not come back to life with the sign-in.
    user.is_active, user.invited_at = is_active, None
    user.save(update_fields=["is_active", "invited_at"])
    if not is_active:
        user.shut_out()
    require_four_eyes()


def require_four_eyes() -> None:
    """Without an admin to propose and another person to approve, staff could never be changed again."""
    able = list(User.objects.filter(is_active=True, roles__overlap=[Role.ADMIN, Role.REVIEWER]))
    if not any(user.has_role(Role.ADMIN) for user in able):
        raise Refused(_("The register can't be left without an admin."))
    if len(able) < 2:
        raise Refused(_("Four eyes need two people: an admin, and a reviewer or a second admin."))


def invite(user: User) -> None:
    """End the password, and with it every session and any earlier link."""
    user.set_unusable_password()
    user.invited_at = clock.wall_time()
    user.save()


def link_ends_at(user: User) -> datetime | None:
    """None unless there is a link that works."""
    if user.is_active and user.invited_at and clock.wall_time() < user.invited_at + LINK_LASTS:
        return user.invited_at + LINK_LASTS
    return None


def link_token(user: User) -> str:
    # An unusable password is random text, drawn anew for each link.
    return salted_hmac("core.staff.link", f"{user.pk}:{user.password}", algorithm="sha256").hexdigest()[:40]


def link_code(user: User) -> str:
    """What the link asks for. Empty if no approval issued it: in the first set-up, or at the server."""
    if not _issuing_approval(user):
        return ""
    return salted_hmac("core.staff.code", link_token(user), algorithm="sha256").hexdigest()[:12]


def holds_link(viewer: User, user: User) -> bool:
    """A link is shown to whoever approved it. Those of the first set-up had no approver, and are shown to admins."""
    if not link_ends_at(user):
        return False
    if approval := _issuing_approval(user):
        return approval.closed_by_id == viewer.pk
    return not _link_approvals(user).exists() and user.last_login is None and viewer.has_role(Role.ADMIN)


def holds_code(viewer: User, user: User) -> bool:
    """Its code is shown to whoever proposed it, so that neither of the two can take the sign-in alone."""
    approval = _issuing_approval(user)
    return approval is not None and approval.proposed_by_id == viewer.pk


def _link_approvals(user: User) -> QuerySet[Approval]:
    kinds = [NEW_STAFF, PASSWORD_RESET]
    return Approval.objects.filter(kind__in=kinds, subject=user.username, state=Approval.State.APPROVED)


def _issuing_approval(user: User) -> Approval | None:
    if not link_ends_at(user):
        return None
    return _link_approvals(user).filter(closed_at__gte=user.invited_at).order_by("closed_at").last()


def invited_user(user_id: int, token: str) -> User | None:
    user = User.objects.filter(pk=user_id).first()
    return user if user and link_ends_at(user) and constant_time_compare(token, link_token(user)) else None


@transaction.atomic
def activate(user_id: int, token: str, password: str, code: str = "") -> User:
    User.objects.select_for_update().filter(pk=user_id).first()
    if not (user := invited_user(user_id, token)):
        raise Refused(_("This link has been used or has expired. Ask an admin to reset your password."))
    if not constant_time_compare(second_factor.plain_code(code), link_code(user)):
        raise BadInput([Problem(_("This is not the code that goes with the link."), field="code")])
    _set_password(user, password, gettext_noop("Chose a password"))
    return user


@transaction.atomic
def change_password(user: User, password: str) -> None:
    _set_password(user, password, gettext_noop("Changed their password"))


@transaction.atomic
def recover(username: str) -> User:
    """For when four eyes can't help, as when the only admin is locked out. It takes access to the server."""
    user = staff_member(username)
    if not user.is_active:
        raise Refused(_("%(name)s has been deactivated.") % {"name": username})
    invite(user)
    second_factor.remove(user)
    audit.record(None, gettext_noop("Recovered a sign-in at the server"), username)
    return user


def _set_password(user: User, password: str, action: str) -> None:
    user.set_password(password)
    user.invited_at = None
    user.save(update_fields=["password", "invited_at"])
    audit.record(user, action, user.username)


def _check_roles(roles: Sequence[str], custodian: str) -> None:
    if not roles or not set(roles) <= set(STAFF):
        raise BadInput([Problem(_("Choose at least one staff role."), field="roles")])
    # Either would be checking their own work.
    if len(set(roles)) > 1 and {Role.AUDITOR, Role.CUSTODIAN} & set(roles):
        raise BadInput([Problem(_("An auditor or a custodian’s user can have no other role."), field="roles")])
    if (Role.CUSTODIAN in roles) != bool(custodian):
        raise BadInput([Problem(_("Name a bank for a custodian’s user, and for nobody else."), field="custodian")])
