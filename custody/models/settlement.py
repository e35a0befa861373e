"""The cash that passes through the registrar's clearing account. An amount above zero comes into that account."""

import pgtrigger
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from core.db import figure_field
from funds.models import Fund, ShareClass
from registry.models import Distributor, Run


class Side(models.TextChoices):
    """What a transfer is for, which also says whose account is at its other end."""

    FUND = "fund", _("Net settlement")
    # From the custody account too, but on an instruction of its own, so it is never netted.
    DIVIDEND = "dividend", _("Cash dividends")
    DISTRIBUTOR = "distributor", _("Distributor")
    OFFERING = "offering", _("Offering account")
    FROZEN = "frozen", _("Frozen money")


CUSTODY_SIDES = (Side.FUND, Side.DIVIDEND)


class CashKind(models.TextChoices):
    PURCHASE = "purchase", _("Purchase")
    SUBSCRIBE = "subscribe", _("Subscription")
    RAISED = "raised", _("Money raised in the offering")
    INTEREST = "interest", _("Interest earned in the offering")
    REFUND = "refund", _("Refund")
    OFFERING_REFUND = "offering_refund", _("Refund at the offering’s end")
    REDEEM = "redeem", _("Redemption")
    FORCED_REDEEM = "forced_redeem", _("Small balance redeemed")
    CONVERT_IN = "convert_in", _("Conversion in")
    CONVERT_OUT = "convert_out", _("Conversion out")
    PURCHASE_FEE = "purchase_fee", _("Purchase fee")
    SUBSCRIPTION_FEE = "subscription_fee", _("Subscription fee")
    REDEMPTION_FEE = "redemption_fee", _("Redemption fee, less the fund’s part")
    CONVERSION_FEE = "conversion_fee", _("Conversion fee, less the fund’s part")
    TOP_UP = "top_up", _("Conversion top-up fee")
    DIVIDEND = "dividend", _("Cash dividend")
    HELD_BACK = "held_back", _("Dividend held back by a freeze")
    RELEASED = "released", _("Frozen money released")
    CORRECTION = "correction", _("NAV error made up")
    RECOVERY = "recovery", _("Overpayment recovered")
    SIDE_POCKET = "side_pocket", _("Side-pocket payment")
    LIQUIDATION = "liquidation", _("Liquidation payment")
    PAYMENT_HELD_BACK = "payment_held_back", _("Payment held back by a freeze")


class Settlement(models.Model):
    """One day's one transfer with a fund or a distributor: the sum of its items.

    Until `is_final`, a later run may add to it, and a change of the calendar may move its items and delete it. So
    draft an instruction only from a final one. `custody.settlement.booking.record_done` records it as made.
    """

    side = models.CharField(choices=Side.choices)
    fund = models.ForeignKey(Fund, models.PROTECT, null=True, related_name="settlements", db_index=False)
    distributor = models.ForeignKey(Distributor, models.PROTECT, null=True, related_name="+", db_index=False)
    day = models.DateField()
    amount = figure_field(default=0, help_text="Above zero the fund or distributor pays; below, it receives")
    is_final = models.BooleanField(default=False, help_text="Every run before its day has been read")
    done_at = models.DateTimeField(null=True)
    done_by = models.CharField(blank=True)
    reference = models.CharField(blank=True, help_text="The bank's, or the instruction's number")

    class Meta:
        indexes = [models.Index(fields=["day"], condition=Q(done_at=None), name="settlement_open")]
        constraints = [
            models.UniqueConstraint(
                fields=["day", "side", "fund"], condition=Q(fund__isnull=False), name="one_transfer_a_fund"
            ),
            models.UniqueConstraint(fields=["day", "distributor"], name="one_transfer_a_distributor"),
            models.CheckConstraint(
                condition=Q(side="distributor", fund=None, distributor__isnull=False)
                | (~Q(side="distributor") & Q(fund__isnull=False, distributor=None)),
                name="settlement_has_one_party",
            ),
        ]
        triggers = [
            pgtrigger.Protect(
                name="keep_done",
                operation=pgtrigger.Update | pgtrigger.Delete,
                condition=pgtrigger.Q(old__done_at__isnull=False),
            )
        ]

    def __str__(self) -> str:
        return f"{self.day} · {self.party} · {self.get_side_display()}"

    @property
    def party(self) -> Fund | Distributor | None:
        return self.fund or self.distributor


class CashItem(models.Model):
    """One side's total of one kind of cash, for a class and a distributor. A run's items add up to zero.

    It is due `lag` working days after `trade_date`, and not before `not_before`. No due date is stored here.
    """

    run = models.ForeignKey(Run, models.PROTECT, null=True, related_name="+")
    source = models.CharField(blank=True, help_text="What it came from, if not from a run")
    trade_date = models.DateField()
    side = models.CharField(choices=Side.choices)
    kind = models.CharField(choices=CashKind.choices)
    fund = models.ForeignKey(Fund, models.PROTECT, related_name="+", db_index=False)
    share_class = models.ForeignKey(ShareClass, models.PROTECT, related_name="+", db_index=False)
    distributor = models.ForeignKey(Distributor, models.PROTECT, related_name="+", db_index=False)
    count = models.PositiveIntegerField(help_text="Of the confirmations or dividends behind it")
    amount = figure_field()
    lag = models.PositiveSmallIntegerField()
    not_before = models.DateField(null=True)
    settlement = models.ForeignKey(Settlement, models.PROTECT, related_name="items")

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["source", "side", "kind", "share_class", "distributor"],
                condition=Q(run=None),
                name="one_cash_item_a_source",
            )
        ]
        triggers = [
            pgtrigger.Protect(name="keep", operation=pgtrigger.Delete),
            pgtrigger.ReadOnly(name="only_moves", exclude=["settlement"]),
        ]


class SettledRun(models.Model):
    """A released run whose cash has been put into settlements."""

    run = models.OneToOneField(Run, models.PROTECT, primary_key=True, related_name="+")
