"""What distributors send besides trades, and the accounts under which they know their customers."""

import pgtrigger
from django.db import models
from django.db.models import Q
from django.db.models.functions import Now
from django.utils.translation import gettext_lazy as _

from core.db import code_field, figure_field
from registry.models.holders import Account, Distributor
from registry.models.moves import Freeze, Transfer


class TradingAccount(models.Model):
    """A distributor's own number for a holder. One number can appear under two fund accounts."""

    account = models.ForeignKey(Account, models.PROTECT, related_name="trading_accounts", db_index=False)
    distributor = models.ForeignKey(Distributor, models.PROTECT, related_name="trading_accounts", db_index=False)
    number = code_field()
    branch = code_field(blank=True, db_default="")
    details = models.JSONField(
        default=dict, db_default={}, help_text="The distributor's copy of the contact and bank details"
    )
    closed_on = models.DateField(null=True, blank=True)

    class Meta:
        indexes = [models.Index(fields=["distributor", "number"], name="trading_account_by_number")]
        constraints = [models.UniqueConstraint(fields=["account", "distributor", "number"], name="one_trading_account")]

    def __str__(self) -> str:
        return self.number


class Instruction(models.Model):
    """A distributor's record that is not an `Application`: account business, a transfer, a freeze, or a bad record."""

    class State(models.TextChoices):
        WAITING = "waiting", _("Waiting for its day")
        WITH_STAFF = "with_staff", _("Waiting for staff")
        ANSWERED = "answered", _("Answered")

    distributor = models.ForeignKey(Distributor, models.PROTECT, related_name="instructions", db_index=False)
    file_type = models.CharField(help_text="01, which a 02 answers, or 03, which a 04 answers")
    file_name = models.CharField(blank=True, help_text="Empty if it came through the API")
    line = models.IntegerField(null=True)
    serial = code_field(blank=True, help_text="AppSheetSerialNo")
    business_code = models.CharField(blank=True, help_text="As it came, so it may be no code at all")
    fields = models.JSONField(
        help_text="As they came, by the layout's names. All are text; figures have their point. "
        "Blank fields, zero figures and unreadable fields are left out"
    )
    digest = models.CharField(help_text="Of `fields`, to know the same record again")
    holds_serial = models.BooleanField(default=True, help_text="Not if its serial was in use already")
    trade_date = models.DateField(null=True, help_text="None if its date or time can't be read")
    received_at = models.DateTimeField(db_default=Now())

    state = models.CharField(choices=State.choices, default=State.WAITING)
    evidence = models.TextField(blank=True, help_text="What staff approved it on; empty until they have")
    answered_for = models.DateField(null=True, help_text="The trade date of the run whose files answer it")
    return_code = models.CharField(blank=True)
    cause = models.TextField(blank=True, help_text="Why it was rejected")
    account = code_field(blank=True, help_text="The fund account that it named, or that was found or opened for it")
    shares = figure_field(null=True, help_text="Moved, frozen or freed")
    transfer = models.OneToOneField(Transfer, models.PROTECT, null=True, related_name="instruction")
    freeze = models.ForeignKey(Freeze, models.PROTECT, null=True, related_name="instructions")

    class Meta:
        indexes = [
            models.Index(fields=["answered_for", "distributor"], name="instruction_by_answer"),
            models.Index(fields=["state", "trade_date"], condition=~Q(state="answered"), name="instruction_open"),
        ]
        constraints = [
            models.UniqueConstraint(fields=["distributor", "file_type", "serial", "digest"], name="one_instruction"),
            models.CheckConstraint(
                condition=Q(state="answered", answered_for__isnull=False) & ~Q(return_code="")
                | ~Q(state="answered") & Q(answered_for=None, return_code=""),
                name="answered_with_a_code",
            ),
        ]
        triggers = [
            pgtrigger.Protect(
                name="answer_stands", operation=pgtrigger.Update, condition=pgtrigger.Q(old__state="answered")
            )
        ]

    def __str__(self) -> str:
        return f"{self.distributor_id} {self.serial}"
