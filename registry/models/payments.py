"""The money for purchases that the direct channel takes itself."""

import pgtrigger
from django.db import models
from django.db.models import Q

from core.db import code_field
from registry.models.applications import Application


class Payment(models.Model):
    """What an application has to be paid with. One that has no such row came from a distributor, and counts as paid."""

    application = models.OneToOneField(Application, models.PROTECT, primary_key=True, related_name="payment")
    # These two repeat the application's, so that a run finds a part's rows without reading the day's applications.
    trade_date = models.DateField()
    account = code_field()
    is_instalment = models.BooleanField(default=False, help_text="A regular plan placed the application")
    received_at = models.DateTimeField(null=True)
    recorded_by = models.CharField(blank=True)
    reference = models.CharField(blank=True, help_text="The bank's or the till's")
    changes = models.PositiveIntegerField(default=0, help_text="Times recorded or undone; each makes a trial stale")

    class Meta:
        indexes = [
            models.Index(fields=["trade_date", "account"], name="payment_by_day"),
            models.Index(fields=["trade_date", "application"], condition=Q(received_at=None), name="payment_awaited"),
        ]
        triggers = [pgtrigger.Protect(name="keep", operation=pgtrigger.Delete)]
