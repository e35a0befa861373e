"""The manager's net assets, and the fees that were billed on them."""

import pgtrigger
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from core.db import figure_field
from funds.models import Fund, ShareClass
from registry.models import Distributor


class FeeKind(models.TextChoices):
    MANAGEMENT = "management", _("Management fee")
    CUSTODY = "custody", _("Custody fee")
    SERVICE = "service", _("Sales service fee")


class NetAssets(models.Model):
    """A class's net assets at the close of a day, and the fees that the manager booked that day, where given."""

    share_class = models.ForeignKey(ShareClass, models.PROTECT, related_name="+", db_index=False)
    day = models.DateField(db_index=True)
    amount = figure_field()
    management_fee = figure_field(null=True)
    custody_fee = figure_field(null=True)
    service_fee = figure_field(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["share_class", "day"], name="one_net_assets_a_day"),
            models.CheckConstraint(condition=Q(amount__gte=0), name="net_assets_not_negative"),
        ]


class FeeBill(models.Model):
    """What a fund is to pay of one fee for a closed month. Only the calendar changes it, by moving its due date.

    A correction is a further bill for the difference. A negative one is owed back to the fund.
    """

    fund = models.ForeignKey(Fund, models.PROTECT, related_name="fee_bills", db_index=False)
    month = models.DateField(help_text="Its first day")
    kind = models.CharField(choices=FeeKind.choices)
    number = models.PositiveSmallIntegerField(default=1, help_text="From 2 on it is a correction")
    amount = figure_field()
    due_on = models.DateField()
    billed_at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["fund", "month", "kind", "number"], name="one_fee_bill")]
        triggers = [
            pgtrigger.Protect(name="keep", operation=pgtrigger.Delete),
            pgtrigger.ReadOnly(name="only_moves", exclude=["due_on"]),
        ]


class ServiceFeePart(models.Model):
    """A distributor's part of a class's sales service fee, as of the month's latest closing."""

    share_class = models.ForeignKey(ShareClass, models.PROTECT, related_name="+", db_index=False)
    month = models.DateField()
    # Without one, it is the fee of days on which the register has no shares of the class.
    distributor = models.ForeignKey(Distributor, models.PROTECT, null=True, related_name="+", db_index=False)
    share_days = models.DecimalField(max_digits=20, decimal_places=2, help_text="The sum of its daily shares")
    amount = figure_field()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["share_class", "month", "distributor"], name="one_service_fee_part")
        ]
