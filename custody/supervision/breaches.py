"""What people do about a breach."""

from collections.abc import Collection, Iterator

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core import audit, clock
from core.models import User
from core.problems import Refused
from core.roles import Role
from custody.instructions.seeing import funds_for
from custody.limits import Action
from custody.models.breaches import Breach, BreachLetter
from custody.registers import funds_in_custody
from funds.operations import terms_on

REPLIERS = (Role.OPERATOR, Role.REVIEWER)


def open_breaches(user: User) -> QuerySet[Breach]:
    """Of the funds that the user may see, oldest first."""
    breaches = Breach.objects.filter(fund__in=funds_for(user), ended_on=None, is_withdrawn=False)
    # A fund in liquidation has no limits to come back within.
    breaches = breaches.exclude(fund__last_dealing_on__lt=clock.today())
    return breaches.select_related("fund").order_by("began_on", "id")


def actions_for(breaches: Collection[Breach]) -> Iterator[tuple[Breach, Action]]:
    """What those that are of a shadow price call for."""
    terms = terms_on(clock.today()) if breaches else {}
    for breach in breaches:
        for limit in terms[breach.fund_id].limits:
            if limit.id == breach.limit_id and limit.action:
                yield breach, Action(limit.action)


def supervises(user: User, breach: Breach) -> bool:
    return funds_in_custody(user).filter(pk=breach.fund_id).exists()


def subject_of(breach: Breach) -> str:
    return f"{breach.fund_id} {breach.limit_id} {breach.began_on}"


@transaction.atomic
def decide_cause(breach_id: int, cause: Breach.Cause, by: User) -> None:
    breach = _for_its_custodian(breach_id, by)
    if breach.cause != cause:
        audit.record(by, gettext_noop("Decided a breach’s cause"), subject_of(breach), before=breach.cause, after=cause)
        breach.cause = cause
        breach.save(update_fields=["cause"])


@transaction.atomic
def give_notice(breach_id: int, text: str, by: User) -> None:
    breach = _for_its_custodian(breach_id, by)
    if not breach.cause:
        raise Refused(_("Decide the cause first, since the cure date follows from it."))
    _write(breach, BreachLetter.Kind.NOTICE, text, by, gettext_noop("Gave notice of a breach"))


@transaction.atomic
def reply(breach_id: int, text: str, by: User) -> None:
    breach = Breach.objects.select_for_update().get(pk=breach_id)
    notices = breach.letters.filter(kind=BreachLetter.Kind.NOTICE)
    if not by.has_role(*REPLIERS) or notices.filter(written_by=by).exists():
        raise Refused(_("Only the manager’s side replies to a notice."))
    if not notices.exists():
        raise Refused(_("The custodian has given no notice to reply to."))
    _write(breach, BreachLetter.Kind.REPLY, text, by, gettext_noop("Replied to a notice of a breach"))


def _for_its_custodian(breach_id: int, by: User) -> Breach:
    breach = Breach.objects.select_for_update().get(pk=breach_id)
    if not supervises(by, breach):
        raise Refused(_("Only the fund’s custodian decides a breach’s cause and gives notice of it."))
    if breach.is_withdrawn:
        raise Refused(_("This breach was withdrawn: the holdings no longer show it."))
    return breach


def _write(breach: Breach, kind: str, text: str, by: User, action: str) -> None:
    if not (text := text.strip()):
        raise Refused(_("Write the text first."))
    # A double click sends one letter.
    if breach.letters.values_list("kind", "text").last() != (kind, text):
        breach.letters.create(kind=kind, text=text, written_by=by, written_at=clock.now())
        audit.record(by, action, subject_of(breach))
