import pgtrigger
from django.db import models

from registry.models.postings import Posting, guard_against_truncate


class Seal(models.Model):
    """A posting's rows as they were when it took effect, chained to the seal before. See `registry.seals`."""

    number = models.BigIntegerField(primary_key=True, help_text="From 1, with no gap, in the order of posting")
    posting = models.OneToOneField(Posting, models.PROTECT, related_name="seal")
    version = models.PositiveSmallIntegerField(help_text="Of the format")
    digests = models.JSONField(help_text="By table, for those in which the posting has rows")
    hash = models.CharField()

    class Meta:
        triggers = [
            pgtrigger.Protect(name="keep", operation=pgtrigger.Update | pgtrigger.Delete),
            guard_against_truncate(),
        ]

    def __str__(self) -> str:
        return f"{self.number}:{self.hash}"
