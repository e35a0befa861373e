"""What each change of the trading calendar moved."""

import pgtrigger
from django.contrib.postgres.fields import ArrayField
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models


class CalendarRevision(models.Model):
    year = models.PositiveSmallIntegerField()
    is_new_year = models.BooleanField(help_text="The calendar lacked the year, so its dates were provisional")
    closed = ArrayField(models.DateField())
    opened = ArrayField(models.DateField())
    made_on = models.DateField(help_text="The business date")
    made_at = models.DateTimeField()
    moves = models.JSONField(encoder=DjangoJSONEncoder, help_text="See registry.rare.closures.Move")

    class Meta:
        triggers = [pgtrigger.Protect(name="keep", operation=pgtrigger.Update | pgtrigger.Delete)]
