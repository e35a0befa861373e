"""A notice's reviews. Each is of one revision, so it holds for exactly the text and files that were seen."""

from dataclasses import dataclass
from datetime import datetime

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core import approvals, audit, clock
from core.approvals import Change, Line
from core.models import Approval, User
from core.problems import BadInput, Problem, Refused
from core.roles import Role
from funds.models import Notice
from funds.notices.drafts import subject_of
from funds.notices.publishing import release


@dataclass
class ReviewNotice(Change):
    kind = "notice"
    title = gettext_noop("Publish a notice")
    proposers = (Role.PUBLISHER,)
    approvers = (Role.REVIEWER, Role.PUBLISHER)
    notice_id: int
    revision: int

    def subject(self) -> str:
        return subject_of(self._notice())

    def may_approve(self, user: User) -> bool:
        """Not its last editor, whoever sent it. Someone with both roles can't give both of a report's reviews."""
        if Notice.objects.filter(pk=self.notice_id, revision=self.revision, edited_by=user).exists():
            return False
        others = reviews_of(self.notice_id).filter(change__revision=self.revision).exclude(kind=self.kind)
        return super().may_approve(user) and not others.filter(state=Approval.State.APPROVED, closed_by=user).exists()

    def compare(self) -> list[Line]:
        notice = self._notice()
        when = notice.publish_at and f"{notice.publish_at.astimezone(clock.BEIJING):%Y-%m-%d %H:%M}"
        lines = [
            Line(gettext_noop("Fund"), "", notice.fund_id),
            Line(gettext_noop("Kind of notice"), "", notice.get_kind_display(), in_words=True),
            Line(gettext_noop("Publish at"), "", when or gettext_noop("As soon as it is approved"), in_words=not when),
            Line(gettext_noop("Corrects"), "", subject_of(notice.corrects) if notice.corrects else ""),
            Line(gettext_noop("Chinese title"), "", notice.title),
            Line(gettext_noop("Chinese text"), "", notice.body),
            Line(gettext_noop("English title"), "", notice.title_en),
            Line(gettext_noop("English text"), "", notice.body_en),
            *(
                Line(gettext_noop("Attachment"), "", f"{file.name}\nSHA-256 {file.sha256}")
                for file in notice.attachments.all()
            ),
        ]
        return [line for line in lines if line.after]

    def check(self) -> None:
        """`send_for_review` has checked it, and trying it out would publish it."""

    def apply(self) -> None:
        notice = locked(self.notice_id, self.revision)
        notice.reviews_owed -= 1
        if notice.reviews_owed:
            notice.save()
        else:
            release(notice, clock.now())

    def drop(self, by: User) -> None:
        if notice := Notice.objects.select_for_update().filter(pk=self.notice_id, revision=self.revision).first():
            back_to_draft(notice, by)

    def _notice(self) -> Notice:
        return Notice.objects.get(pk=self.notice_id, revision=self.revision)


@dataclass
class CustodianReview(ReviewNotice):
    kind = "notice_custodian"
    title = gettext_noop("Custodian's review of a report")
    approvers = (Role.CUSTODIAN,)  # type: ignore[assignment]

    def may_approve(self, user: User) -> bool:
        keeps_it = Notice.objects.filter(pk=self.notice_id, fund__custodian=user.custodian)
        return super().may_approve(user) and keeps_it.exists()


def reviews_of(notice_id: int) -> QuerySet[Approval]:
    return Approval.objects.filter(kind__in=[ReviewNotice.kind, CustodianReview.kind], change__notice_id=notice_id)


def locked(notice_id: int, revision: int) -> Notice:
    """The notice, if it is still the unpublished one that the user was looking at."""
    notice = Notice.objects.select_for_update().filter(pk=notice_id).first()
    if notice and notice.state == Notice.State.PUBLISHED:
        raise Refused(_("A published notice never changes. Write a correction."))
    if not notice or notice.revision != revision:
        raise Refused(_("The notice has changed since you opened it. Open it again."))
    return notice


def back_to_draft(notice: Notice, by: User | None) -> None:
    """Start a locked notice's next revision. No review given so far counts for it."""
    notice.state, notice.reviews_owed = Notice.State.DRAFT, 0
    notice.revision += 1
    notice.save()
    approvals.void(reviews_of(notice.pk), by)


@transaction.atomic
def send_for_review(notice_id: int, revision: int, by: User, publish_at: datetime | None = None) -> list[Approval]:
    notice = locked(notice_id, revision)
    if notice.state != Notice.State.DRAFT:
        raise Refused(_("It has been sent for review already."))
    if not notice.body and not notice.attachments.exists():
        raise Refused(_("Write a text or attach a PDF first."))
    if publish_at and publish_at <= clock.now():
        raise BadInput([Problem(_("That time has passed. Give a later one, or none."), field="publish_at")])
    reviews = [ReviewNotice, CustodianReview] if notice.kind in Notice.PERIODIC else [ReviewNotice]
    notice.state, notice.publish_at, notice.reviews_owed = Notice.State.IN_REVIEW, publish_at, len(reviews)
    notice.save()
    approvals.void(reviews_of(notice.pk), by)
    return [approvals.propose(review(notice.pk, revision), by) for review in reviews]


@transaction.atomic
def recall(notice_id: int, revision: int, by: User) -> None:
    """Take a notice out of review, or off the schedule."""
    _take_back(locked(notice_id, revision), by)


@transaction.atomic
def recall_all(notices: QuerySet[Notice]) -> None:
    """Stop those that are on their way to the public, because the facts that they give have changed."""
    on_their_way = notices.filter(state__in=[Notice.State.IN_REVIEW, Notice.State.SCHEDULED])
    for notice in on_their_way.select_for_update().order_by("id"):
        _take_back(notice, None)


def _take_back(notice: Notice, by: User | None) -> None:
    back_to_draft(notice, by)
    audit.record(by, gettext_noop("Took a notice back to draft"), subject_of(notice))
