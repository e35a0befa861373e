"""What supervision keeps: each day's checks, the breaches that they show, and the holdings that reports gave."""

from datetime import date

import pgtrigger
from django.db import models
from django.db.models import F, Q
from django.utils.translation import pgettext_lazy

from core.models import User
from funds.models import Fund, Notice


def _kept_for_good() -> pgtrigger.Trigger:
    return pgtrigger.Protect(name="no_change", operation=pgtrigger.Update | pgtrigger.Delete)


class LimitCheck(models.Model):
    """A limit's reading on a day with holdings, kept for its history. It is made again when its facts change."""

    fund = models.ForeignKey(Fund, models.PROTECT, related_name="+", db_index=False)
    limit_id = models.CharField()
    day = models.DateField()
    state = models.CharField()
    value = models.DecimalField(max_digits=30, decimal_places=10, null=True)
    bound = models.DecimalField(max_digits=30, decimal_places=10, null=True)
    is_added_to = models.BooleanField(default=False, help_text="More was bought of what is over the bound")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["fund", "limit_id", "day"], name="one_check_a_day")]
        indexes = [models.Index(fields=["fund", "day"], name="checks_by_day")]


class Breach(models.Model):
    """A limit's spell outside its bound, from the first day that fails to the first later one that passes."""

    class Cause(models.TextChoices):
        TRADE = "trade", pgettext_lazy("breach", "A trade")
        MARKET = "market", pgettext_lazy("breach", "The market or the fund’s size")

    fund = models.ForeignKey(Fund, models.PROTECT, related_name="breaches")
    limit_id = models.CharField()
    name = models.CharField()
    name_en = models.CharField(blank=True)
    began_on = models.DateField()
    ended_on = models.DateField(null=True)
    added_on = models.DateField(null=True, help_text="The first later day on which more was bought of what is over")
    is_withdrawn = models.BooleanField(default=False, help_text="Corrected holdings no longer show it")
    grace_ends_on = models.DateField(null=True, help_text="None if the limit allows no grace")
    suggested_cause = models.CharField(choices=Cause.choices, blank=True)
    cause = models.CharField(choices=Cause.choices, blank=True, help_text="As the custodian decided")

    class Meta:
        constraints = [models.CheckConstraint(condition=Q(ended_on__gt=F("began_on")), name="breach_ends_later")]

    def name_in(self, language: str) -> str:
        return self.name if language.startswith("zh") else self.name_en or self.name

    @property
    def is_open(self) -> bool:
        return not self.ended_on and not self.is_withdrawn

    @property
    def has_grace(self) -> bool:
        """Until the custodian decides, the suggestion stands."""
        return self.grace_ends_on is not None and (self.cause or self.suggested_cause) != self.Cause.TRADE

    @property
    def cure_by(self) -> date:
        return self.grace_ends_on if self.grace_ends_on and self.has_grace else self.began_on


class BreachLetter(models.Model):
    class Kind(models.TextChoices):
        NOTICE = "notice", pgettext_lazy("breach", "The custodian’s notice")
        REPLY = "reply", pgettext_lazy("breach", "The manager’s reply")

    breach = models.ForeignKey(Breach, models.PROTECT, related_name="letters")
    kind = models.CharField(choices=Kind.choices)
    text = models.TextField()
    written_by = models.ForeignKey(User, models.PROTECT, related_name="+", db_index=False)
    written_at = models.DateTimeField()

    class Meta:
        ordering = ["id"]
        triggers = [_kept_for_good()]


class ReportedPortfolio(models.Model):
    """The holdings as they stood when a periodic report was published."""

    notice = models.OneToOneField(Notice, models.PROTECT, primary_key=True, related_name="+")
    holdings = models.JSONField(null=True, help_text="None if there were none for its period's end")

    class Meta:
        triggers = [_kept_for_good()]
