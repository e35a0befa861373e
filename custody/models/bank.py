"""Bank statements, and what each of their lines is for."""

import pgtrigger
from django.db import models
from django.utils.translation import pgettext_lazy

from core.db import figure_field
from custody.models.payouts import PaymentFile, Payout
from custody.models.settlement import Settlement
from registry.models import Payment


class BankStatement(models.Model):
    """A file that brought new lines."""

    name = models.CharField()
    first_day = models.DateField()
    last_day = models.DateField()
    imported_by = models.CharField(blank=True)
    imported_at = models.DateTimeField()


class BankLine(models.Model):
    class State(models.TextChoices):
        UNMATCHED = "unmatched", pgettext_lazy("bank line", "Not matched")
        PROPOSED = "proposed", pgettext_lazy("bank line", "Match proposed")
        MATCHED = "matched", pgettext_lazy("bank line", "Matched")
        EXPLAINED = "explained", pgettext_lazy("bank line", "Explained")

    statement = models.ForeignKey(BankStatement, models.PROTECT, related_name="lines")
    fingerprint = models.CharField(unique=True, help_text="The same in any file that has this line")
    booked_on = models.DateField()
    amount = figure_field(help_text="Above zero for money in")
    party = models.CharField(blank=True)
    party_account = models.CharField(blank=True)
    reference = models.CharField(blank=True, help_text="The bank's")
    memo = models.CharField(blank=True)
    state = models.CharField(choices=State.choices, default=State.UNMATCHED)
    # What it is for: one of these. A payout has a second line if it came back.
    payout = models.ForeignKey(Payout, models.PROTECT, null=True, related_name="bank_lines")
    file = models.OneToOneField(PaymentFile, models.PROTECT, null=True, related_name="bank_line")
    payment = models.OneToOneField(Payment, models.PROTECT, null=True, related_name="bank_line")
    settlement = models.OneToOneField(Settlement, models.PROTECT, null=True, related_name="bank_line")
    note = models.CharField(blank=True, help_text="Staff's explanation")

    class Meta:
        indexes = [models.Index(fields=["state", "booked_on", "id"], name="bank_line_by_state")]
        triggers = [
            pgtrigger.Protect(name="keep", operation=pgtrigger.Delete),
            pgtrigger.ReadOnly(name="as_booked", fields=["fingerprint", "booked_on", "amount"]),
        ]
