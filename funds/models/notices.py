"""Disclosures."""

from typing import Self

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from funds.models.funds import Fund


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
        OFFERING = "offering", _("Offering notice")
        EFFECTIVE = "effective", _("Contract taking effect")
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
    published_at = models.DateTimeField(null=True)

    objects = Notices.as_manager()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["event"], condition=~Q(event=""), name="one_notice_an_event")]
