"""Moves that are not trades: transfers, freezes and pledges."""

from typing import ClassVar, Self

import pgtrigger
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from core.db import figure_field
from registry.models.holders import Account, makes_trials_stale
from registry.models.journal import Position
from registry.models.postings import Posting, PostingRows, guards_of_posted_rows, link
from registry.models.runs import StandingManager


class Freeze(models.Model):
    """Holds some shares of a position or, with no position, a whole account. Its dates are trade dates."""

    class Kind(models.TextChoices):
        FREEZE = "freeze", _("Freeze")
        PLEDGE = "pledge", _("Pledge")

    kind = models.CharField(choices=Kind.choices)
    account = models.ForeignKey(Account, models.PROTECT, related_name="freezes")
    position = models.ForeignKey(Position, models.PROTECT, null=True, related_name="freezes")
    shares = figure_field(null=True, help_text="As ordered, less any that the authority has had moved")
    authority = models.CharField(help_text="Who ordered it, or the pledgee")
    reference = models.CharField()
    starts_on = models.DateField()
    ends_on = models.DateField(null=True, help_text="The last day on which it holds")
    lifted_on = models.DateField(null=True, help_text="The first day on which it no longer does")

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=Q(position=None, shares=None) | Q(position__isnull=False, shares__isnull=False),
                name="shares_of_a_position",
            )
        ]
        triggers = [pgtrigger.Protect(name="keep", operation=pgtrigger.Delete), makes_trials_stale()]

    def __str__(self) -> str:
        return f"{self.authority} · {self.reference}"


class FreezeGain(models.Model):
    """What a run or an adjustment gave to frozen shares, which is frozen with them. `objects` has runs' only."""

    id = models.BigIntegerField(primary_key=True)
    posting = link(Posting, related_name="+")
    position = link(Position, related_name="+")
    freeze = link(Freeze, related_name="gains")
    shares = figure_field(help_text="Reinvested, or carried from income")
    income = figure_field(help_text="The change in accrued money-market income")
    cash = figure_field(help_text="A cash dividend that is held back")

    objects: ClassVar[StandingManager[Self]] = StandingManager()
    with_drafts = PostingRows["FreezeGain"].as_manager()

    class Meta:
        indexes = [models.Index(fields=["freeze"], name="gain_by_freeze")]
        triggers = guards_of_posted_rows()


class Transfer(models.Model):
    """Why a posting moved shares from one position to another."""

    class Kind(models.TextChoices):
        CUSTODY = "custody", _("Custody transfer")
        INHERITANCE = "inheritance", _("Inheritance")
        DONATION = "donation", _("Donation")
        COURT_ORDER = "court_order", _("Court order")
        AGREED = "agreed", _("Agreed transfer")

    posting = models.OneToOneField(Posting, models.PROTECT, primary_key=True)
    kind = models.CharField(choices=Kind.choices)
    source = models.ForeignKey(Position, models.PROTECT, related_name="transfers_out")
    target = models.ForeignKey(Position, models.PROTECT, related_name="transfers_in")
    shares = figure_field()
    dated_on = models.DateField()
    evidence = models.TextField(blank=True, help_text="The documents on file")
    freeze = models.ForeignKey(Freeze, models.PROTECT, null=True, help_text="The freeze whose authority ordered it")

    class Meta:
        triggers = [pgtrigger.Protect(name="keep", operation=pgtrigger.Update | pgtrigger.Delete)]
