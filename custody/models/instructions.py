"""Payment instructions, the bank accounts that they name, and who may sign them."""

from datetime import datetime

import pgtrigger
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from core.capitals import in_capitals
from core.clock import BEIJING
from core.db import figure_field
from core.models import User
from funds.models import Fund


class BankAccount(models.Model):
    """An account that a fund pays from or into."""

    class Use(models.TextChoices):
        CUSTODY = "custody", _("The fund’s custody account")
        CLEARING = "clearing", _("The registrar’s clearing account")
        MANAGEMENT_FEE = "management_fee", _("Account for the management fee")
        CUSTODY_FEE = "custody_fee", _("Account for the custody fee")
        SERVICE_FEE = "service_fee", _("Account for the sales service fee")

    fund = models.ForeignKey(Fund, models.PROTECT, related_name="+", db_index=False)
    use = models.CharField(choices=Use.choices)
    name = models.CharField()
    bank = models.CharField()
    number = models.CharField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["fund", "use"], name="one_bank_account_a_use")]


class Authorisation(models.Model):
    """A person on a manager's authorisation list, with both dates included. One person's entries don't overlap."""

    manager = models.CharField()
    signer = models.ForeignKey(User, models.PROTECT, related_name="+")
    limit = figure_field(help_text="The most for one instruction")
    starts_on = models.DateField()
    ends_on = models.DateField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["manager", "signer", "starts_on"], name="one_authorisation_a_day"),
            models.CheckConstraint(condition=Q(limit__gt=0), name="signing_limit_above_zero"),
            models.CheckConstraint(condition=Q(starts_on__lte=F("ends_on")), name="authorisation_ends_after_start"),
        ]


class PaymentInstruction(models.Model):
    """A manager's order to a custodian to pay out of a fund (划款指令). Its times are business times."""

    class Source(models.TextChoices):
        SETTLEMENT = "settlement", _("Net settlement")
        FEE = "fee", _("Fund fees")
        DIVIDEND = "dividend", _("Cash dividend")

    class State(models.TextChoices):
        DRAFT = "draft", _("Awaiting a signature")
        SIGNED = "signed", _("Awaiting execution")
        EXECUTED = "executed", _("Executed")
        REFUSED = "refused", _("Refused by the custodian")
        WITHDRAWN = "withdrawn", _("Withdrawn")

    class Refusal(models.TextChoices):
        INCOMPLETE = "incomplete", _("It is incomplete or wrong")
        UNAUTHORISED = "unauthorised", _("It is unauthorised")
        UNLAWFUL = "unlawful", _("It breaks the law or the contract")
        NO_CASH = "no_cash", _("The fund has not enough cash")

    OPEN = (State.DRAFT, State.SIGNED)
    LIVE = (*OPEN, State.EXECUTED)
    TRANSFERS = (Source.SETTLEMENT, Source.DIVIDEND)

    fund = models.ForeignKey(Fund, models.PROTECT, related_name="payment_instructions")
    source = models.CharField(choices=Source.choices)
    source_id = models.BigIntegerField(help_text="The row that it pays")
    purpose = models.CharField(help_text="In Chinese, as the bank gets it")
    amount = figure_field()
    payer_name = models.CharField()
    payer_bank = models.CharField()
    payer_number = models.CharField()
    payee_name = models.CharField()
    payee_bank = models.CharField()
    payee_number = models.CharField()
    due_at = models.DateTimeField(help_text="When the money is owed")
    value_at = models.DateTimeField(help_text="When it is to arrive: later than it is owed, if it was signed late")
    state = models.CharField(choices=State.choices, default=State.DRAFT, db_index=True)
    drafted_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    drafted_at = models.DateTimeField()
    signed_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    signed_at = models.DateTimeField(null=True)
    signing_limit = figure_field(null=True)
    closed_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    closed_at = models.DateTimeField(null=True)
    refusal = models.CharField(choices=Refusal.choices, blank=True)
    note = models.CharField(blank=True, help_text="The bank's reference, or why it was refused or withdrawn")

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["source", "source_id"],
                condition=Q(state__in=["draft", "signed", "executed"]),
                name="never_paid_twice",
            ),
            models.CheckConstraint(condition=Q(amount__gt=0), name="instructed_amount_above_zero"),
            models.CheckConstraint(
                condition=Q(state__in=["draft", "withdrawn"])
                | Q(signed_by__isnull=False, signing_limit__isnull=False, signing_limit__gte=F("amount")),
                name="signed_within_limit",
            ),
            models.CheckConstraint(condition=~Q(state="refused", refusal=""), name="refused_with_a_reason"),
            models.CheckConstraint(
                condition=Q(state__in=["draft", "signed"], closed_at=None)
                | Q(state__in=["executed", "refused", "withdrawn"], closed_at__isnull=False),
                name="closed_with_its_time",
            ),
        ]
        triggers = [
            pgtrigger.Protect(name="keep", operation=pgtrigger.Delete),
            pgtrigger.Protect(
                name="keep_closed",
                operation=pgtrigger.Update,
                condition=pgtrigger.Q(old__closed_at__isnull=False),
            ),
            pgtrigger.ReadOnly(
                name="keep_payment",
                fields=[
                    *("fund", "source", "source_id", "purpose", "amount", "due_at"),
                    *(f"{party}_{part}" for party in ("payer", "payee") for part in ("name", "bank", "number")),
                ],
            ),
        ]

    def __str__(self) -> str:
        return self.number

    @property
    def number(self) -> str:
        return f"{self.fund_id}-{self.pk:06}"

    @property
    def capitals(self) -> str:
        return in_capitals(self.amount)

    @property
    def arrives_by(self) -> datetime:
        return self.value_at.astimezone(BEIJING)

    @property
    def is_late(self) -> bool:
        return self.value_at > self.due_at
