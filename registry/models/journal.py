"""The journal, and the balances that are derived from it and stored for speed."""

from typing import ClassVar, Self

import pgtrigger
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q

from core.db import code_field, figure_field
from funds.models import ShareClass
from registry.choices import EntryKind
from registry.models.applications import Application
from registry.models.holders import Account, Distributor
from registry.models.postings import PostedManager, Posting, PostingRows, guards_of_posted_rows, link


class Position(models.Model):
    """What one account holds of one class through one distributor. A trial may add an empty one."""

    account = models.ForeignKey(Account, models.PROTECT, related_name="positions", db_index=False, db_constraint=False)
    distributor = models.ForeignKey(Distributor, models.PROTECT, db_index=False, db_constraint=False)
    share_class = models.ForeignKey(ShareClass, models.PROTECT, db_index=False, db_constraint=False)
    shares = figure_field(db_default=0)
    accrued = figure_field(db_default=0, help_text="Money-market income not yet carried into shares")

    class Meta:
        indexes = [models.Index(fields=["share_class", "account", "distributor"], name="position_by_class")]
        constraints = [
            models.UniqueConstraint(fields=["account", "distributor", "share_class"], name="one_position"),
            models.CheckConstraint(condition=Q(shares__gte=0), name="position_not_negative"),
        ]
        triggers = [
            pgtrigger.Protect(name="keep", operation=pgtrigger.Delete),
            pgtrigger.Protect(
                name="keep_owner", operation=pgtrigger.UpdateOf("id", "account_id", "distributor_id", "share_class_id")
            ),
        ]


class LotDates(models.Model):
    started_on = models.DateField(help_text="The holding start")
    registered_on = models.DateField()
    holding_ends_on = models.DateField(
        help_text="Not yet moved to a working day, so a calendar change rewrites nothing"
    )

    class Meta:
        abstract = True


class Lot(LotDates):
    """A lot that still has shares. Its id is that of the entry that opened it, so ids follow registration."""

    id = models.BigIntegerField(primary_key=True)
    position = models.ForeignKey(Position, models.PROTECT, related_name="lots", db_constraint=False)
    shares = figure_field()

    class Meta:
        constraints = [models.CheckConstraint(condition=Q(shares__gt=0), name="lot_above_zero")]


class Entry(LotDates):
    """Shares into or out of one lot. It repeats the lot's dates, so the journal alone rebuilds any day's lots."""

    id = models.BigIntegerField(primary_key=True)
    posting = link(Posting, related_name="+")
    position = link(Position, related_name="entries")
    application = link(Application, null=True, related_name="+")
    lot_id = models.BigIntegerField()
    dated_on = models.DateField()
    share_class = code_field()
    kind = models.CharField(choices=EntryKind.choices)
    shares = figure_field()

    objects: ClassVar[PostedManager[Self]] = PostedManager()
    with_drafts = PostingRows["Entry"].as_manager()

    class Meta:
        indexes = [models.Index(fields=["position"], name="entry_by_position")]
        triggers = guards_of_posted_rows()


class Accrual(models.Model):
    """What one run did to a position's accrued money-market income."""

    id = models.BigIntegerField(primary_key=True)
    posting = link(Posting, related_name="+")
    position = link(Position, related_name="accruals")
    first_day = models.DateField()
    earned = ArrayField(figure_field(), help_text="For each calendar day from the first")
    change = figure_field(help_text="What was earned, less what was settled or carried into shares")

    objects: ClassVar[PostedManager[Self]] = PostedManager()
    with_drafts = PostingRows["Accrual"].as_manager()

    class Meta:
        indexes = [models.Index(fields=["position"], name="accrual_by_position")]
        triggers = guards_of_posted_rows()


class Movement(models.Model):
    """The sum of a posting's entries of one class, day and kind."""

    posting = models.ForeignKey(Posting, models.CASCADE, related_name="movements")
    share_class = models.ForeignKey(ShareClass, models.PROTECT, db_index=False)
    dated_on = models.DateField(db_index=True)
    kind = models.CharField(choices=EntryKind.choices)
    shares = figure_field()

    objects: ClassVar[PostedManager[Self]] = PostedManager()
    with_drafts: ClassVar[models.Manager["Movement"]] = models.Manager()

    class Meta:
        triggers = guards_of_posted_rows()


class ClassTotal(models.Model):
    share_class = models.OneToOneField(ShareClass, models.PROTECT, primary_key=True, related_name="total")
    shares = figure_field()
