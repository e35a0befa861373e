"""Reading the managers' authorisation lists."""

from datetime import date
from decimal import Decimal

from django.db.models import Q, QuerySet

from core.models import User
from core.roles import Role
from custody.models import Authorisation

SIGNING_ROLES = (Role.OPERATOR, Role.REVIEWER, Role.ADMIN)


def not_ended_by(day: date) -> QuerySet[Authorisation]:
    """The entries that hold on a day, or start later."""
    return Authorisation.objects.filter(Q(ends_on=None) | Q(ends_on__gte=day))


def limit_of(user: User, manager: str, day: date) -> Decimal | None:
    """None if they can't sign for that manager that day."""
    entry = not_ended_by(day).filter(manager=manager, signer=user, starts_on__lte=day).first()
    return entry.limit if entry and user.has_role(*SIGNING_ROLES) else None
