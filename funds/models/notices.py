"""Disclosures."""

from typing import Self

import pgtrigger
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from core.models import User
from funds.models.funds import Fund

REVIEWED = "({0}.fund_id, {0}.kind, {0}.title, {0}.body, {0}.title_en, {0}.body_en, {0}.publish_at, {0}.corrects_id)"


def _guard_against_truncate() -> pgtrigger.Trigger:
    # After the statement, so that emptying a whole database at once stays possible, as for the journal.
    return pgtrigger.Trigger(
        name="no_truncate",
        operation=pgtrigger.Truncate,
        level=pgtrigger.Statement,
        when=pgtrigger.After,
        func="""
            IF EXISTS (SELECT FROM funds_notice WHERE state = 'published') THEN
                RAISE EXCEPTION 'The files of published notices cannot be deleted';
            END IF;
            RETURN NULL;
        """,
    )


class Notices(models.QuerySet["Notice"]):
    def published(self) -> Self:
        return self.filter(state=Notice.State.PUBLISHED)


class Notice(models.Model):
    """The Chinese text governs. It is Markdown, and never changes once it is published."""

    class Kind(models.TextChoices):
        AD_HOC = "ad_hoc", _("Ad hoc notice")
        DEFERRAL = "deferral", _("Deferred redemptions")
        RESTRICTION = "restriction", _("Suspension or limit")
        RESUMPTION = "resumption", _("Resumption of dealing")
        OPENING = "opening", _("Opening of dealing")
        DIVIDEND = "dividend", _("Dividend notice")
        FEE_CHANGE = "fee_change", _("Fee change")
        NAV_ADJUSTMENT = "nav_adjustment", _("Swing pricing or raised precision")
        SIDE_POCKET = "side_pocket", _("Side pocket")
        MEETING = "meeting", _("Holders’ meeting")
        OFFERING = "offering", _("Offering notice")
        EFFECTIVE = "effective", _("Contract taking effect")
        LIQUIDATION = "liquidation", _("Liquidation notice")
        QUARTERLY = "quarterly", _("Quarterly report")
        INTERIM = "interim", _("Interim report")
        ANNUAL = "annual", _("Annual report")
        PROSPECTUS = "prospectus", _("Prospectus")
        SUMMARY = "summary", _("Product summary")
        CONTRACT = "contract", _("Fund contract")
        CUSTODY_AGREEMENT = "custody_agreement", _("Custody agreement")

    class State(models.TextChoices):
        DRAFT = "draft", _("Draft")
        IN_REVIEW = "in_review", _("In review")
        SCHEDULED = "scheduled", _("Scheduled")
        PUBLISHED = "published", _("Published")

    fund = models.ForeignKey(Fund, models.PROTECT, related_name="notices")
    kind = models.CharField(choices=Kind.choices)
    title = models.CharField()
    body = models.TextField()
    title_en = models.CharField(blank=True)
    body_en = models.TextField(blank=True)
    event = models.CharField(blank=True, help_text="The key of the event or duty that it answers")
    state = models.CharField(choices=State.choices, default=State.DRAFT)
    revision = models.PositiveIntegerField(default=1, help_text="Goes up at each edit and each return to draft")
    edited_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", help_text="Who wrote in it last")
    reviews_owed = models.PositiveSmallIntegerField(default=0)
    publish_at = models.DateTimeField(null=True, help_text="The set time. Without one, as soon as it is approved")
    published_at = models.DateTimeField(null=True)
    corrects = models.ForeignKey("self", models.PROTECT, null=True, related_name="corrections")
    version = models.PositiveIntegerField(null=True, help_text="Of a published legal document, by fund and kind")
    search_text = models.TextField(blank=True)

    objects = Notices.as_manager()

    PERIODIC = (Kind.QUARTERLY, Kind.INTERIM, Kind.ANNUAL)
    LEGAL = (Kind.PROSPECTUS, Kind.SUMMARY, Kind.CONTRACT, Kind.CUSTODY_AGREEMENT)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["event"], condition=~Q(event=""), name="one_notice_an_event"),
            models.UniqueConstraint(fields=["fund", "kind", "version"], name="one_document_a_version"),
            models.CheckConstraint(
                condition=~Q(state="published") | Q(published_at__isnull=False), name="published_at_a_time"
            ),
        ]
        indexes = [models.Index(fields=["published_at", "id"], condition=Q(state="published"), name="notice_by_time")]
        triggers = [
            pgtrigger.Protect(
                name="keep_published",
                operation=pgtrigger.Update | pgtrigger.Delete,
                condition=pgtrigger.Q(old__state="published"),
            ),
            pgtrigger.Protect(
                name="keep_reviewed",
                operation=pgtrigger.Update,
                condition=pgtrigger.Condition(
                    f"old.state <> 'draft' AND {REVIEWED.format('old')} IS DISTINCT FROM {REVIEWED.format('new')}"
                ),
            ),
        ]


class Attachments(models.Manager["Attachment"]):
    def get_queryset(self) -> models.QuerySet["Attachment"]:
        """A file's bytes are read only when they are asked for."""
        return super().get_queryset().defer("content")


class Attachment(models.Model):
    """A PDF of a notice. It is in the database, so that one backup holds all that was published."""

    notice = models.ForeignKey(Notice, models.CASCADE, related_name="attachments")
    name = models.CharField()
    size = models.PositiveIntegerField()
    sha256 = models.CharField()
    content = models.BinaryField()

    objects = Attachments()

    class Meta:
        ordering = ["id"]
        triggers = [
            pgtrigger.Protect(name="no_change", operation=pgtrigger.Update),
            pgtrigger.Trigger(
                name="only_in_draft",
                operation=pgtrigger.Insert | pgtrigger.Delete,
                when=pgtrigger.Before,
                func="""
                    IF (SELECT state FROM funds_notice WHERE id = coalesce(new.notice_id, old.notice_id) FOR SHARE)
                        <> 'draft' THEN
                        RAISE EXCEPTION 'Only the files of a draft can be added to or deleted';
                    END IF;
                    RETURN coalesce(new, old);
                """,
            ),
            _guard_against_truncate(),
        ]
