"""Holders' meetings, and the ballots that are cast at them."""

import pgtrigger
from django.contrib.postgres.fields import ArrayField
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from core.db import figure_field
from core.models import User
from funds.models import Fund
from registry.models.holders import Account


class Meeting(models.Model):
    """One whose calling was approved. It ends with a result, or by being called off."""

    class Convener(models.TextChoices):
        MANAGER = "manager", pgettext_lazy("convener", "The manager")
        CUSTODIAN = "custodian", pgettext_lazy("convener", "The custodian")
        HOLDERS = "holders", pgettext_lazy("convener", "Holders of 10% or more")

    fund = models.ForeignKey(Fund, models.PROTECT, related_name="meetings")
    convener = models.CharField(choices=Convener.choices)
    called_on = models.DateField()
    record_on = models.DateField()
    held_on = models.DateField(help_text="Ballots are received until the end of this day")
    concerns_side_pocket = models.BooleanField()
    arrangements = models.TextField(help_text="The place, where paper ballots go, and whom to ask")
    follows = models.ForeignKey(
        "self", models.PROTECT, null=True, related_name="sequels", help_text="The meeting that lacked a quorum"
    )
    called_off_on = models.DateField(null=True)
    decided_on = models.DateField(null=True)
    result = models.JSONField(null=True, encoder=DjangoJSONEncoder, help_text="The tally that was approved")

    class Meta:
        constraints = [
            models.CheckConstraint(condition=Q(record_on__lt=F("held_on")), name="record_date_before_meeting"),
            models.UniqueConstraint(fields=["follows"], condition=Q(called_off_on=None), name="one_second_meeting"),
        ]
        triggers = [
            pgtrigger.Protect(name="keep", operation=pgtrigger.Delete),
            pgtrigger.Protect(
                name="keep_ended",
                operation=pgtrigger.Update,
                condition=pgtrigger.Condition("old.decided_on IS NOT NULL OR old.called_off_on IS NOT NULL"),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.fund_id} {self.held_on}"


class MeetingItem(models.Model):
    meeting = models.ForeignKey(Meeting, models.PROTECT, related_name="items", db_index=False)
    number = models.PositiveSmallIntegerField()
    title = models.CharField()
    is_special = models.BooleanField()

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["meeting", "number"], name="one_item_a_number")]
        triggers = [pgtrigger.Protect(name="keep", operation=pgtrigger.Update | pgtrigger.Delete)]


class Ballot(models.Model):
    """It is never changed, only set aside: by staff who entered it wrongly, or by the holder's next in the portal."""

    class Channel(models.TextChoices):
        PORTAL = "portal", _("In the portal")
        PAPER = "paper", _("On paper")
        PROXY = "proxy", _("By proxy")

    class Choice(models.TextChoices):
        FOR = "for", pgettext_lazy("vote", "For")
        AGAINST = "against", pgettext_lazy("vote", "Against")
        ABSTAIN = "abstain", pgettext_lazy("vote", "Abstain")
        UNCLEAR = "unclear", pgettext_lazy("vote", "Blank or unclear")

    meeting = models.ForeignKey(Meeting, models.PROTECT, related_name="ballots", db_index=False)
    account = models.ForeignKey(Account, models.PROTECT, related_name="+", db_index=False)
    channel = models.CharField(choices=Channel.choices)
    proxy = models.CharField(blank=True, help_text="Who voted for the holder")
    reference = models.CharField(blank=True, help_text="By which the paper is found")
    received_on = models.DateField()
    choices = ArrayField(models.CharField(choices=Choice.choices), help_text="For each item, in order")
    main_votes = figure_field()
    side_votes = figure_field()
    entered_by = models.ForeignKey(User, models.PROTECT, related_name="+", db_index=False)
    entered_at = models.DateTimeField()
    set_aside_at = models.DateTimeField(null=True)
    set_aside_for = models.CharField(blank=True, help_text="Staff's reason")

    class Meta:
        indexes = [models.Index(fields=["meeting", "account"], name="ballot_by_account")]
        constraints = [
            models.UniqueConstraint(
                fields=["meeting", "account", "reference"], condition=Q(set_aside_at=None), name="one_ballot_a_paper"
            )
        ]
        triggers = [
            pgtrigger.Protect(name="keep", operation=pgtrigger.Delete),
            pgtrigger.ReadOnly(name="keep_cast", exclude=["set_aside_at", "set_aside_for"]),
            pgtrigger.Protect(
                name="keep_set_aside",
                operation=pgtrigger.Update,
                condition=pgtrigger.Q(old__set_aside_at__isnull=False),
            ),
        ]

    @property
    def choice_labels(self) -> list[str]:
        return [str(self.Choice(each).label) for each in self.choices]
