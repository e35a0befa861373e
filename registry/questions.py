"""A holder's question or complaint, and staff's answer to it."""

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core import audit, clock
from core.models import User
from core.problems import BadInput, Problem, Refused
from core.roles import Role
from registry.inbox import tell
from registry.models import Account, Question

LONGEST_TEXT = 2000
MOST_WAITING = 10
ANSWERERS = (Role.OPERATOR, Role.REVIEWER)


def waiting() -> QuerySet[Question]:
    return Question.objects.filter(answered_at=None)


@transaction.atomic
def ask(account: str, kind: str, text: str, by: User) -> Question:
    """The same words sent again while they wait, as by a double click, are the same question."""
    text = _checked(text, "text")
    if kind not in Question.Kind.values:
        raise BadInput([Problem(_("Choose a question or a complaint."), field="kind")])
    holder = Account.objects.select_for_update(no_key=True).get(pk=account)
    unanswered = waiting().filter(account=holder)
    if same := unanswered.filter(kind=kind, text=text).first():
        return same
    if unanswered.count() >= MOST_WAITING:
        message = _("You have %(count)s questions waiting already. Please wait for an answer before you send more.")
        raise Refused(message % {"count": MOST_WAITING})
    question = Question.objects.create(account=holder, kind=kind, text=text, asked_at=clock.now())
    audit.record(by, gettext_noop("Sent a question or complaint"), account, question=question.pk, kind=kind)
    return question


@transaction.atomic
def answer(question_id: int, text: str, by: User) -> Question:
    text = _checked(text, "answer")
    question = Question.objects.select_for_update().get(pk=question_id)
    if question.answered_at:
        if (question.answer, question.answered_by_id) == (text, by.pk):
            return question
        raise Refused(_("This has been answered already, and an answer can't be changed."))
    question.answer, question.answered_by, question.answered_at = text, by, clock.now()
    question.save()
    facts = {"question": question.pk, "is_complaint": question.kind == Question.Kind.COMPLAINT, "answer": text}
    tell(question.account_id, f"answer:{question.pk}", "answer", facts)
    audit.record(by, gettext_noop("Answered a question or complaint"), question.account_id, question=question.pk)
    return question


def _checked(text: str, field: str) -> str:
    # A browser counts a line break as one character, and sends it as two.
    text = text.replace("\r\n", "\n").strip()
    if not text:
        raise BadInput([Problem(_("Write something first."), field=field)])
    if len(text) > LONGEST_TEXT:
        cause = _("Use at most %(most)s characters. This has %(count)s.") % {"most": LONGEST_TEXT, "count": len(text)}
        raise BadInput([Problem(cause, field=field)])
    return text
