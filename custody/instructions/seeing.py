"""Whose instructions a user sees."""

from collections.abc import Iterable

from django.db.models import QuerySet

from core.models import User
from core.roles import READERS, Role
from custody.models import PaymentInstruction
from funds.models import Fund


def funds_for(user: User) -> QuerySet[Fund]:
    if user.has_role(*READERS):
        return Fund.objects.all()
    return Fund.objects.filter(custodian=user.custodian) if user.has_role(Role.CUSTODIAN) else Fund.objects.none()


def instructions_for(user: User) -> QuerySet[PaymentInstruction]:
    """A custodian sees its own funds' instructions, once they are signed."""
    found = PaymentInstruction.objects.filter(fund__in=funds_for(user)).select_related("fund", "signed_by")
    return found if user.has_role(*READERS) else found.exclude(signed_at=None)


def waiting_for(user: User) -> QuerySet[PaymentInstruction]:
    """Those that the custodian has yet to execute or refuse, the most urgent first."""
    return instructions_for(user).filter(state=PaymentInstruction.State.SIGNED).order_by("value_at", "pk")


def latest_for(user: User, sources: Iterable[str], ids: Iterable[int]) -> dict[int, PaymentInstruction]:
    """Each row's newest instruction, by the row's id. The sources must be of one table."""
    found = instructions_for(user).filter(source__in=sources, source_id__in=ids)
    return {each.source_id: each for each in found.order_by("pk")}
