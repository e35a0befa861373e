"""Which sign-in an account has, and whether a code may open it."""

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core import audit, second_factor
from core.models import User
from core.problems import Refused
from core.roles import Role
from core.staff import staff_members
from registry import contacts
from registry.models import Account


def sign_in_of(account: str) -> User | None:
    return User.objects.filter(account=account).order_by("id").first()


def why_no_code(account: Account) -> str | None:
    """For staff only: a visitor is never told."""
    if account.closed_on:
        return _("The account is closed.")
    if not account.document_number:
        return _("The account has no document on file.")
    users = list(User.objects.filter(account=account.number))
    if not all(map(_is_only_an_investor, users)):
        return _("The account’s sign-in is switched off, or belongs to a member of staff.")
    namesakes = User.objects.filter(username=account.number), staff_members().filter(username__iexact=account.number)
    if not users and any(each.exists() for each in namesakes):
        return _("The account’s number is somebody else’s user name.")
    return None


@transaction.atomic
def drop_second_factor(user: User, by: User | None) -> None:
    if not _is_only_an_investor(user) or not second_factor.is_enrolled(user):
        raise Refused(_("%(name)s has no second factor that can be removed here.") % {"name": user.username})
    second_factor.remove(user)
    if by != user:
        user.shut_out()
    audit.record(by, gettext_noop("Removed a holder’s second factor"), user.account)
    contacts.alert(Account.objects.get(number=user.account), gettext_noop("The second factor was removed"))


def _is_only_an_investor(user: User) -> bool:
    return user.is_active and set(user.roles) == {Role.INVESTOR}
