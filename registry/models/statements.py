"""Statements that have been issued, and those that are owed."""

import pgtrigger
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models

from registry.models.holders import Account


class IssuedStatement(models.Model):
    """A final statement as it was first made, so that no later correction or change of name alters it."""

    account = models.ForeignKey(Account, models.PROTECT, related_name="statements", db_index=False)
    first_day = models.DateField()
    last_day = models.DateField()
    content = models.JSONField(encoder=DjangoJSONEncoder, help_text="A `registry.statements.Statement`")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["account", "first_day", "last_day"], name="one_statement")]
        triggers = [pgtrigger.Protect(name="keep", operation=pgtrigger.Update | pgtrigger.Delete)]


class StatementRound(models.Model):
    """A quarter or year whose statements have been queued."""

    first_day = models.DateField()
    last_day = models.DateField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["first_day", "last_day"], name="one_round_a_period")]


class OwedStatement(models.Model):
    """It is deleted in the transaction that issues the statement and tells the holder."""

    round = models.ForeignKey(StatementRound, models.PROTECT, related_name="owed", db_index=False)
    account = models.ForeignKey(Account, models.PROTECT, related_name="+", db_index=False, db_constraint=False)
    due_on = models.DateField()

    class Meta:
        indexes = [models.Index(fields=["due_on", "id"], name="owed_statement_by_day")]
