from django.db import models


class Verification(models.Model):
    """One nightly proof of the register. The row is written when the proof ends."""

    started_at = models.DateTimeField()
    finished_at = models.DateTimeField()
    holds = models.BooleanField()
    differences = models.JSONField(default=list, help_text="Each one's `check` and `row`")
    head = models.CharField(blank=True, help_text="The last seal that it saw, as NUMBER:HASH")

    class Meta:
        get_latest_by = "finished_at"
