"""Suitability: a holder's level C1 to C5, a fund's risk R1 to R5, and the consent to buy above one's level."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from core import audit, clock
from core.db import execute
from core.models import User
from core.problems import BadInput, Problem, Refused
from funds.operations import terms_on
from funds.terms_text import RISK_LABELS
from registry.accounts import live_account
from registry.models import Assessment, RiskConsent
from registry.questionnaire import QUESTIONS, level_for

VALID_FOR = timedelta(days=365)
SHOWN_ASSESSMENTS, SHOWN_CONSENTS = 5, 50
LEVEL_LABELS = {
    "C1": gettext_lazy("C1 conservative"),
    "C2": gettext_lazy("C2 cautious"),
    "C3": gettext_lazy("C3 balanced"),
    "C4": gettext_lazy("C4 growth-seeking"),
    "C5": gettext_lazy("C5 aggressive"),
}


@dataclass(frozen=True)
class Mismatch:
    """A class whose fund's risk is above a holder's level."""

    account: str
    share_class: str
    level: str
    risk: str

    @property
    def warning(self) -> str:
        text = _(
            "Fund %(code)s is rated “%(risk)s”, which is above your level, “%(level)s”. "
            "You could lose more than you said that you can bear."
        )
        return text % {"code": self.share_class, "risk": RISK_LABELS[self.risk], "level": LEVEL_LABELS[self.level]}


@dataclass(frozen=True)
class Record:
    """An account's latest questionnaires and consents, newest first, and what the newest questionnaire says."""

    assessments: list[Assessment]
    consents: list[RiskConsent]
    is_valid: bool = False
    label: str = ""
    highest_risk: str = ""


@transaction.atomic
def assess(by: User | None, account: str, points: Mapping[str, int], today: date) -> Assessment:
    """`points` has 1 to 5 for each key of `QUESTIONS`."""
    holder = live_account(account)
    if unanswered := [key for key in QUESTIONS if points.get(key) not in range(1, 6)]:
        raise BadInput(Problem(_("choose one of the answers"), field=key) for key in unanswered)
    points = {key: points[key] for key in QUESTIONS}
    answers = [
        {"question": question.text, "answer": question.answers[points[key] - 1], "points": points[key]}
        for key, question in QUESTIONS.items()
    ]
    assessment = Assessment.objects.create(
        account=holder, taken_on=today, valid_through=today + VALID_FOR, answers=answers, level=level_for(points)
    )
    audit.record(by, gettext_noop("Answered the risk questionnaire"), account, level=assessment.level)
    return assessment


def record_of(account: str, day: date) -> Record:
    assessments = list(Assessment.objects.filter(account=account).order_by("-taken_on", "-id")[:SHOWN_ASSESSMENTS])
    if not assessments:
        return Record([], [])
    consents = RiskConsent.objects.filter(account=account).select_related("share_class__fund").order_by("-id")
    level, is_valid = assessments[0].level, day <= assessments[0].valid_through
    labels = str(LEVEL_LABELS[level]), str(RISK_LABELS[f"R{level[1]}"])
    return Record(assessments, list(consents[:SHOWN_CONSENTS]), is_valid, *labels)


def level_of(account: str, day: date) -> str | None:
    """None if the holder has no questionnaire that is valid on the day."""
    latest = Assessment.objects.filter(account=account, taken_on__lte=day).order_by("taken_on", "id").last()
    return latest.level if latest and day <= latest.valid_through else None


def risk_of(share_class: str, day: date) -> str:
    for terms in terms_on(day).values():
        if any(each.code == share_class for each in terms.classes):
            return terms.risk
    raise Refused(_("No fund has the class %(code)s.") % {"code": share_class})


def mismatch(account: str, share_class: str, day: date) -> Mismatch | None:
    """None if the class suits the holder. Without a valid questionnaire nobody can say, so that is refused."""
    if (level := level_of(account, day)) is None:
        raise Refused(_("Answer the risk questionnaire before you buy."))
    risk = risk_of(share_class, day)
    return Mismatch(account, share_class, level, risk) if risk[1] > level[1] else None


@transaction.atomic
def record_consent(by: User | None, warned: Mismatch, *, serial: str = "", plan: int | None = None) -> RiskConsent:
    """For the order with this `serial`, or for a `plan`, in the transaction that makes it. A repeat changes nothing."""
    execute("SELECT pg_advisory_xact_lock(hashtextextended(%s, 2))", [warned.account])
    consent, is_new = RiskConsent.objects.get_or_create(
        account_id=warned.account,
        share_class_id=warned.share_class,
        level=warned.level,
        risk=warned.risk,
        serial=serial,
        plan=plan,
        defaults={"warning": warned.warning, "given_at": clock.now()},
    )
    if is_new:
        facts = {"share_class": warned.share_class, "level": warned.level, "risk": warned.risk}
        audit.record(by, gettext_noop("Agreed to buy above their risk level"), warned.account, **facts)
    return consent
