from django.contrib.postgres.fields import ArrayField
from django.db import models


class SignInCode(models.Model):
    """The one-time code for an account number and a document. A pair that is nobody's gets a row too, but no code."""

    claim = models.CharField(primary_key=True, help_text="A keyed hash of the pair")
    digest = models.CharField(blank=True, help_text="A keyed hash of the code; empty once it is used")
    bound_to = models.CharField(blank=True, help_text="A keyed hash of the contact and password that it was made for")
    issued_at = ArrayField(models.DateTimeField(), default=list, help_text="The last day's codes, oldest first")
    tries = models.PositiveIntegerField(default=0)
    touched_at = models.DateTimeField(db_index=True)
