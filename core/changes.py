"""Changes to staff. An admin proposes them; another admin or a reviewer, whom they don't concern, approves."""

from dataclasses import dataclass

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core import second_factor, staff
from core.approvals import Change, Line
from core.models import User
from core.problems import Refused
from core.roles import STAFF, Role

YES, NO = gettext_noop("Yes"), gettext_noop("No")


@dataclass
class StaffChange(Change):
    proposers = (Role.ADMIN,)
    approvers = (Role.ADMIN, Role.REVIEWER)

    username: str

    def subject(self) -> str:
        return self.username

    def may_approve(self, user: User) -> bool:
        return super().may_approve(user) and user.username != self.username

    def member(self) -> User:
        return staff.staff_member(self.username)

    def active_member(self) -> User:
        user = self.member()
        if not user.is_active:
            raise Refused(_("%(name)s has been deactivated.") % {"name": self.username})
        return user

    def who(self) -> list[Line]:
        """The approver should know what the sign-in can do."""
        user = self.member()
        return [_name_line(user), *_role_lines(user.roles, user.roles)]


@dataclass
class NewStaff(StaffChange):
    kind = staff.NEW_STAFF
    title = gettext_noop("New member of staff")

    name: str
    roles: list[str]
    custodian: str = ""

    def compare(self) -> list[Line]:
        return [
            Line(gettext_noop("User name"), "", self.username),
            Line(gettext_noop("Person’s name"), "", self.name),
            *_role_lines([], self.roles),
            *_bank_lines("", self.custodian),
        ]

    def apply(self) -> None:
        staff.add_staff(self.username, self.roles, name=self.name, custodian=self.custodian)


@dataclass
class ChangeRoles(StaffChange):
    kind = "staff_roles"
    title = gettext_noop("Change of roles")

    roles: list[str]
    custodian: str = ""

    def compare(self) -> list[Line]:
        user = self.member()
        return [_name_line(user), *_role_lines(user.roles, self.roles), *_bank_lines(user.custodian, self.custodian)]

    def apply(self) -> None:
        if all(line.before == line.after for line in self.compare()):
            raise Refused(_("That would change nothing."))
        staff.set_roles(self.member(), self.roles, self.custodian)


@dataclass
class Deactivate(StaffChange):
    kind = "staff_deactivation"
    title = gettext_noop("Deactivation of a sign-in")

    def compare(self) -> list[Line]:
        return [*self.who(), _active_line(self.member(), NO)]

    def apply(self) -> None:
        staff.set_active(self.active_member(), False)


@dataclass
class Reactivate(StaffChange):
    kind = "staff_reactivation"
    title = gettext_noop("Reactivation of a sign-in")

    def compare(self) -> list[Line]:
        return [*self.who(), _active_line(self.member(), YES)]

    def apply(self) -> None:
        if (user := self.member()).is_active:
            raise Refused(_("That would change nothing."))
        staff.set_active(user, True)


@dataclass
class ResetPassword(StaffChange):
    kind = staff.PASSWORD_RESET
    title = gettext_noop("Reset of a password")

    def compare(self) -> list[Line]:
        before = gettext_noop("Chosen") if self.member().has_usable_password() else gettext_noop("Not chosen yet")
        after = gettext_noop("To be chosen through a new link")
        return [*self.who(), Line(gettext_noop("Password"), before, after, in_words=True)]

    def apply(self) -> None:
        staff.invite(self.active_member())


@dataclass
class ResetSecondFactor(StaffChange):
    kind = "second_factor_reset"
    title = gettext_noop("Reset of a second factor")

    def compare(self) -> list[Line]:
        none = gettext_noop("Not enrolled")
        before = gettext_noop("Enrolled") if second_factor.is_enrolled(self.member()) else none
        return [*self.who(), Line(gettext_noop("Second factor"), before, none, in_words=True)]

    def apply(self) -> None:
        if not second_factor.is_enrolled(user := self.active_member()):
            raise Refused(_("%(name)s has no second factor.") % {"name": self.username})
        second_factor.remove(user)
        # Otherwise whoever has the lost phone, and a session on it, could enrol a new one without the password.
        user.shut_out()


def _name_line(user: User) -> Line:
    name = user.first_name or user.username
    return Line(gettext_noop("Person’s name"), name, name)


def _active_line(user: User, after: str) -> Line:
    return Line(gettext_noop("May sign in"), YES if user.is_active else NO, after, in_words=True)


def _role_lines(before: list[str], after: list[str]) -> list[Line]:
    return [
        Line(str(role.label), YES if role in before else NO, YES if role in after else NO, in_words=True)
        for role in STAFF
        if role in before or role in after
    ]


def _bank_lines(before: str, after: str) -> list[Line]:
    return [Line(gettext_noop("Custodian bank"), before, after)] if before or after else []
