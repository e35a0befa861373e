"""A run, and what it finds."""

from typing import ClassVar, Self, TypeVar

import pgtrigger
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from core.db import code_field, figure_field, nav_field
from funds.models import Fund
from registry.choices import Business, DividendMethod, Reason, Status
from registry.models.applications import Application
from registry.models.journal import Position
from registry.models.postings import Posting, PostingRows, guards_of_posted_rows, link


class Run(models.Model):
    """One attempt to clear a trade date. Its id is its posting's."""

    class State(models.TextChoices):
        TRIAL = "trial", _("Trial under way")
        WAITING = "waiting", _("Waiting")
        STAGED = "staged", _("Ready to post")
        POSTED = "posted", _("Posted")
        REVERSED = "reversed", _("Reversed")
        DISCARDED = "discarded", _("Discarded")

    posting = models.OneToOneField(Posting, models.PROTECT, primary_key=True)
    trade_date = models.DateField()
    confirmed_on = models.DateField()
    state = models.CharField(choices=State.choices, default=State.TRIAL)
    inputs = models.CharField(help_text="A digest of all that the results depend on")
    income_splits = models.JSONField(default=dict, help_text="By class, how each day's income falls on its positions")
    waits_for = models.JSONField(default=list, help_text="What is missing; see registry.clearing.needs")
    summary = models.JSONField(
        default=list, help_text="Counts and sums of its confirmations; see registry.clearing.summary"
    )
    exceptions = models.JSONField(default=list, help_text="Why it can't post unattended; see `exceptions_of`")
    part_count = models.PositiveIntegerField(default=0)
    started_at = models.DateTimeField()
    cleared_to_post = models.BooleanField(default=False, help_text="Staff have told the workers to post it")
    released_at = models.DateTimeField(null=True)
    reversal = models.OneToOneField(Posting, models.PROTECT, null=True, related_name="reversed_run")

    class Meta:
        indexes = [models.Index(fields=["state", "trade_date"], name="run_by_state")]
        constraints = [
            models.UniqueConstraint(
                fields=["trade_date"],
                condition=Q(state__in=["trial", "waiting", "staged", "posted"]),
                name="one_live_run_a_day",
            )
        ]
        triggers = [
            pgtrigger.Protect(name="keep", operation=pgtrigger.Delete),
            pgtrigger.ReadOnly(name="keep_dates", fields=["trade_date", "confirmed_on"]),
            pgtrigger.Protect(
                name="keep_released",
                operation=pgtrigger.Update,
                condition=pgtrigger.Q(old__released_at__isnull=False),
            ),
        ]


class Part(models.Model):
    """The accounts from `first_account` up to the next part's first. The last part has no `stop_account`."""

    class Step(models.TextChoices):
        WHOLE = "whole"  # Clear every account, as if no outflow were cut.
        CUT = "cut"  # Clear again the accounts whose outflows a large redemption cuts.
        DONE = "done"

    run = models.ForeignKey(Run, models.CASCADE, related_name="parts", db_index=False)
    number = models.PositiveIntegerField()
    first_account = code_field()
    stop_account = code_field(blank=True)
    step = models.CharField(choices=Step.choices, default=Step.WHOLE)
    rulings = models.JSONField(default=dict, help_text="What the fund-wide steps ruled for its applications")
    report = models.JSONField(default=dict, help_text="What the fund-wide steps need to know of it")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["run", "number"], name="one_part_a_number")]


class LargeDay(models.Model):
    """A fund's large redemption. `accepted` is empty while the run waits for the decision."""

    run = models.ForeignKey(Run, models.CASCADE, related_name="large_days")
    fund = models.ForeignKey(Fund, models.PROTECT, related_name="large_days")
    base = figure_field()
    net_redemption = figure_field()
    requested = figure_field()
    accepted = figure_field(null=True)


class CappedDay(models.Model):
    """A fund whose purchases or subscriptions passed a cap, and were confirmed pro rata. The figures are yuan."""

    run = models.ForeignKey(Run, models.CASCADE, related_name="capped_days")
    fund = models.ForeignKey(Fund, models.PROTECT, related_name="capped_days")
    requested = figure_field()
    accepted = figure_field()


Result = TypeVar("Result", bound=models.Model)


class StandingManager(models.Manager[Result]):
    """The results of posted runs."""

    def get_queryset(self) -> models.QuerySet[Result]:
        return super().get_queryset().filter(posting__run__state=Run.State.POSTED)


class Confirmation(models.Model):
    """What a run did with an application. One that moves no money has no figures."""

    id = models.BigIntegerField(primary_key=True)
    posting = link(Posting, related_name="+")
    application = link(Application, related_name="confirmations")
    trade_date = models.DateField()
    confirmed_on = models.DateField()
    was_deferred = models.BooleanField(help_text="It takes up what an earlier run deferred")
    account = code_field()
    share_class = code_field()
    type = models.CharField(choices=Business.choices)
    status = models.CharField(choices=Status.choices)
    reason = models.CharField(choices=Reason.choices, blank=True)
    nav = nav_field(null=True)
    shares = figure_field(null=True)
    amount = figure_field(null=True)
    fee = figure_field(null=True)
    net = figure_field(null=True)
    income = figure_field(null=True, help_text="Offering interest, or money-market income settled")
    fee_to_fund = figure_field(null=True)
    deferred = figure_field(null=True)
    top_up = figure_field(null=True, help_text="The part of a conversion's fee that is the target's entry fee")
    to_shares = figure_field(null=True)
    refund = figure_field(null=True, help_text="What goes back of a payment that was not used whole")

    objects: ClassVar[StandingManager[Self]] = StandingManager()
    with_drafts = PostingRows["Confirmation"].as_manager()

    class Meta:
        indexes = [
            models.Index(fields=["application"], name="confirmation_by_application"),
            models.Index(fields=["share_class", "account"], condition=Q(status="accepted"), name="subscriptions"),
            models.Index(fields=["share_class", "account"], condition=Q(type="dividend_method"), name="method_choices"),
        ]
        triggers = guards_of_posted_rows()

    def get_reason_display(self) -> str:  # type: ignore[no-redef]
        """Django's own translates every one of the reasons first, which a page of rows would do for each."""
        return str(Reason(self.reason).label) if self.reason else ""


class Deferral(models.Model):
    """Shares of a redemption that a run hands to the next, be they newly deferred or waiting out a suspension."""

    id = models.BigIntegerField(primary_key=True)
    posting = link(Posting, related_name="+")
    application = link(Application, related_name="deferrals")
    account = code_field()
    shares = figure_field()

    objects: ClassVar[StandingManager[Self]] = StandingManager()
    with_drafts = PostingRows["Deferral"].as_manager()

    class Meta:
        indexes = [models.Index(fields=["posting", "account"], name="deferral_by_account")]
        triggers = guards_of_posted_rows()


class Dividend(models.Model):
    """One position's dividend. `cash` is its value, whichever the method."""

    id = models.BigIntegerField(primary_key=True)
    posting = link(Posting, related_name="+")
    position = link(Position, related_name="dividends")
    record_on = models.DateField()
    method = models.CharField(choices=DividendMethod.choices)
    shares = figure_field()
    cash = figure_field()
    reinvested = figure_field()

    objects: ClassVar[StandingManager[Self]] = StandingManager()
    with_drafts = PostingRows["Dividend"].as_manager()

    class Meta:
        indexes = [models.Index(fields=["position"], name="dividend_by_position")]
        triggers = guards_of_posted_rows()
