"""The demo's staff changes, made through the real queue: one of each outcome, and one that waits."""

from core import staff
from core.approvals import approve, decline, propose, withdraw
from core.changes import ChangeRoles, Deactivate, NewStaff
from core.models import User
from core.roles import Role
from mingce.demo import SIGN_INS

SECOND_ADMIN, TRAINEE = "admin2", "trainee"


def play() -> None:
    admin, reviewer = (User.objects.get(username=role) for role in (Role.ADMIN, Role.REVIEWER))
    password = next(password for role, _username, password in SIGN_INS if role == Role.ADMIN)

    def take_on(change: NewStaff, reason: str, approver: User) -> User:
        approve(propose(change, admin, reason).pk, approver)
        user = staff.staff_member(change.username)
        return staff.activate(user.pk, staff.link_token(user), password, staff.link_code(user))

    second = take_on(NewStaff(SECOND_ADMIN, "模拟管理员乙", [Role.ADMIN]), "模拟：增设备岗管理员", reviewer)
    take_on(NewStaff(TRAINEE, "模拟实习生", [Role.AUDITOR]), "模拟：实习期间只读", second)
    both = propose(ChangeRoles(Role.OPERATOR.value, [Role.OPERATOR, Role.REVIEWER]), admin, "模拟：休假期间代为复核")
    decline(both.pk, reviewer, "模拟：经办与复核应分岗")
    withdraw(propose(Deactivate(TRAINEE), second, "模拟：实习期满").pk, second)
    propose(ChangeRoles(TRAINEE, [Role.OPERATOR]), second, "模拟：实习转正，调入清算岗")
