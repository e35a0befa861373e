"""The second factor: codes from an authenticator app (TOTP), and recovery codes that each work once."""

import unicodedata
from math import ceil

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop
from django_otp.plugins.otp_static.models import StaticDevice, StaticToken
from django_otp.plugins.otp_totp.models import TOTPDevice

from core import audit, clock
from core.models import User
from core.problems import Refused

RECOVERY_CODES = 10


def is_enrolled(user: User) -> bool:
    return bool(TOTPDevice.objects.filter(user=user, confirmed=True).exists())


def enrolled_among(users: list[User]) -> set[int]:
    return set(TOTPDevice.objects.filter(user__in=users, confirmed=True).values_list("user", flat=True))


@transaction.atomic
def begin_enrolment(user: User) -> TOTPDevice:
    """A fresh key, so that whoever saw an earlier one without finishing has nothing."""
    _lock(user)
    if is_enrolled(user):
        raise Refused(_("You have a second factor already."))
    remove(user)
    return TOTPDevice.objects.create(user=user, name="app", confirmed=False)


def pending_device(user: User, device_id: int | None) -> TOTPDevice | None:
    return TOTPDevice.objects.filter(user=user, confirmed=False, pk=device_id).first()


def finish_enrolment(user: User, device: TOTPDevice, code: str) -> list[str]:
    """Confirm the app by one of its codes, and give the recovery codes."""
    with transaction.atomic():
        _lock(user)
        pending = pending_device(user, device.pk)
        if not (cause := _try(user, pending, plain_code(code))):
            TOTPDevice.objects.filter(pk=device.pk).update(confirmed=True)
            audit.record(user, gettext_noop("Enrolled a second factor"), user.username)
            return _new_recovery_codes(user)
    raise Refused(cause)


def verify(user: User, code: str) -> TOTPDevice:
    """Take a code of either kind, and give the user's app, to which a session is tied."""
    code = plain_code(code)
    # The refusal is raised outside, since a rollback would forget the failure that slows the next try.
    with transaction.atomic():
        _lock(user)
        app = TOTPDevice.objects.filter(user=user, confirmed=True).first()
        is_recovery = len(code) > 6
        if not (cause := _try(user, StaticDevice.objects.filter(user=user).first() if is_recovery else app, code)):
            action = gettext_noop("Used a recovery code") if is_recovery else gettext_noop("Passed the second factor")
            audit.record(user, action, user.username)
            return app
    raise Refused(cause)


def recovery_codes_left(user: User) -> int:
    return int(StaticToken.objects.filter(device__user=user).count())


@transaction.atomic
def renew_recovery_codes(user: User) -> list[str]:
    _lock(user)
    if not is_enrolled(user):
        raise Refused(_("%(name)s has no second factor.") % {"name": user.username})
    audit.record(user, gettext_noop("Renewed their recovery codes"), user.username)
    return _new_recovery_codes(user)


def remove(user: User) -> None:
    """Sessions that passed by it are shut out at once."""
    for model in (TOTPDevice, StaticDevice):
        model.objects.filter(user=user).delete()


def _lock(user: User) -> None:
    User.objects.select_for_update(no_key=True).get(pk=user.pk)


def plain_code(code: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", code))).lower()


def _try(user: User, device: TOTPDevice | StaticDevice | None, code: str) -> str | None:
    """Why the code is not taken. Each wrong one doubles the wait before the next."""
    if device:
        is_allowed, delay = device.verify_is_allowed()
        if not is_allowed:
            seconds = ceil((delay["locked_until"] - clock.wall_time()).total_seconds())
            return _("That was too soon after a wrong code. Try again in %(seconds)s s.") % {"seconds": max(seconds, 1)}
        if device.verify_token(code):
            return None
    audit.record(user, gettext_noop("Failed the second factor"), user.username)
    return _("The code is wrong or has been used. Wait for the app’s next one, and check the phone’s clock.")


def _new_recovery_codes(user: User) -> list[str]:
    StaticDevice.objects.filter(user=user).delete()
    device = StaticDevice.objects.create(user=user, name="recovery")
    codes = [StaticToken.random_token() for _each in range(RECOVERY_CODES)]
    StaticToken.objects.bulk_create(StaticToken(device=device, token=code) for code in codes)
    return [f"{code[:4]}-{code[4:]}" for code in codes]
