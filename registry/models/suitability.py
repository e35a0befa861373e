"""What a holder answered about risk, and what they were warned of. Both are evidence, so neither ever changes."""

import pgtrigger
from django.db import models
from django.db.models import Q

from core.db import code_field
from funds.models import ShareClass
from registry.models.holders import Account


class Assessment(models.Model):
    account = models.ForeignKey(Account, models.PROTECT, related_name="assessments")
    taken_on = models.DateField()
    valid_through = models.DateField()
    answers = models.JSONField(help_text="Each question and its answer, in their English words, with the points")
    level = models.CharField()

    class Meta:
        triggers = [pgtrigger.Protect(name="keep", operation=pgtrigger.Update | pgtrigger.Delete)]


class RiskConsent(models.Model):
    """A holder was warned that a fund is above their level, and went on with an order or a plan."""

    account = models.ForeignKey(Account, models.PROTECT, related_name="risk_consents", db_index=False)
    share_class = models.ForeignKey(ShareClass, models.PROTECT, related_name="+", db_index=False)
    level = models.CharField()
    risk = models.CharField()
    serial = code_field(blank=True, help_text="Of the order, at the direct channel")
    plan = models.BigIntegerField(null=True)
    warning = models.TextField(help_text="As it was shown")
    given_at = models.DateTimeField()

    class Meta:
        indexes = [models.Index(fields=["account", "serial"], name="consent_by_order")]
        constraints = [
            models.CheckConstraint(condition=Q(serial="") ^ Q(plan__isnull=True), name="consent_to_order_or_plan")
        ]
        triggers = [pgtrigger.Protect(name="keep", operation=pgtrigger.Update | pgtrigger.Delete)]
