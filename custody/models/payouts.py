"""What the direct channel's holders are owed, and the files that pay them."""

import pgtrigger
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from core.db import code_field, figure_field
from funds.models import Fund
from registry.models import Adjustment, Application, Freeze, Run
from registry.models.postings import link


class PayoutRun(models.Model):
    """A released run whose payouts are listed."""

    run = models.OneToOneField(Run, models.PROTECT, primary_key=True, related_name="+")
    trade_date = models.DateField(unique=True)


class PayoutAdjustment(models.Model):
    """An adjustment whose payouts are listed."""

    adjustment = models.OneToOneField(Adjustment, models.PROTECT, primary_key=True, related_name="+")


class PaymentFile(models.Model):
    """Payouts that go to the bank together."""

    class State(models.TextChoices):
        PROPOSED = "proposed", pgettext_lazy("payment file", "Awaiting approval")
        APPROVED = "approved", pgettext_lazy("payment file", "Approved")
        DROPPED = "dropped", pgettext_lazy("payment file", "Dropped")

    state = models.CharField(choices=State.choices, default=State.PROPOSED)
    fund = models.ForeignKey(Fund, models.PROTECT, null=True, related_name="+", help_text="None for all funds")
    made_on = models.DateField()
    made_by = models.CharField()
    count = models.PositiveIntegerField(default=0)
    amount = figure_field(default=0)
    left_owing = figure_field(default=0, help_text="What a pro-rata payment leaves for later")
    downloads = models.PositiveIntegerField(default=0)

    @property
    def reference(self) -> str:
        return f"PF{self.pk:06}"


class Payout(models.Model):
    """A sum for one holder. Leaving out the returned ones, the payouts of a source add up to what it owes.

    Paying a part splits a payout in two. A returned one stays in its file, and a new one is owed in its place.
    """

    class Kind(models.TextChoices):
        REDEEM = "redeem", _("Redemption")
        FORCED_REDEEM = "forced_redeem", _("Small balance redeemed")
        CASH_DIVIDEND = "cash_dividend", _("Cash dividend")
        REFUND = "refund", _("Refund")
        CORRECTION = "correction", _("NAV error made up")
        SIDE_POCKET = "side_pocket", _("Side-pocket payment")
        LIQUIDATION = "liquidation", _("Liquidation payment")

    class State(models.TextChoices):
        OWED = "owed", pgettext_lazy("payout", "To be paid")
        FILED = "filed", pgettext_lazy("payout", "In a payment file")
        PAID = "paid", pgettext_lazy("payout", "Paid")
        RETURNED = "returned", pgettext_lazy("payout", "Returned by the bank")

    kind = models.CharField(choices=Kind.choices)
    source = models.BigIntegerField(help_text="The id of its confirmation, dividend or adjustment's line")
    application = link(Application, null=True, related_name="+")
    freeze = link(Freeze, null=True, related_name="+", help_text="The freeze whose shares earned it")
    # As the order gave them: a refund may be for an account or a class that does not exist.
    account = code_field()
    share_class = code_field()
    fund = link(Fund, null=True, related_name="+")
    trade_date = models.DateField()
    amount = figure_field()
    due_on = models.DateField()
    state = models.CharField(choices=State.choices, default=State.OWED)
    file = models.ForeignKey(PaymentFile, models.PROTECT, null=True, related_name="payouts")
    # As they stood when the file was made.
    payee = models.CharField(blank=True, db_default="")
    bank_name = models.CharField(blank=True, db_default="")
    bank_account = models.CharField(blank=True, db_default="")
    paid_on = models.DateField(null=True)
    returned_on = models.DateField(null=True)
    note = models.CharField(blank=True, db_default="", help_text="Why the bank returned it, or the one before it")

    class Meta:
        indexes = [
            models.Index(fields=["account"], name="payout_by_account"),
            models.Index(fields=["trade_date"], name="payout_by_day"),
            models.Index(fields=["state", "due_on", "id"], name="payout_by_state"),
        ]
        constraints = [
            models.CheckConstraint(condition=Q(amount__gt=0), name="payout_above_zero"),
            models.CheckConstraint(
                condition=Q(state="owed", file=None) | (~Q(state="owed") & Q(file__isnull=False)),
                name="paid_through_a_file",
            ),
        ]
        triggers = [
            pgtrigger.Protect(name="keep", operation=pgtrigger.Delete),
            pgtrigger.Protect(
                name="one_file",
                operation=pgtrigger.Update,
                condition=pgtrigger.Condition(
                    "OLD.file_id <> NEW.file_id OR (OLD.state IN ('paid', 'returned') AND NEW.file_id IS NULL)"
                ),
            ),
        ]

    @property
    def reference(self) -> str:
        """It goes to the bank in the payment's note, and comes back in the statement."""
        return f"PO{self.pk:010}"
