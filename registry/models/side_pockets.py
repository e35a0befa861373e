"""Side pockets: assets that were set apart, the classes that own them, and each disposal."""

from decimal import Decimal

from django.db import models
from django.db.models import F, Q

from core.db import figure_field
from funds.models import Fund, ShareClass


class SidePocket(models.Model):
    fund = models.ForeignKey(Fund, models.PROTECT, related_name="side_pockets", db_index=False)
    opened_on = models.DateField()
    closed_on = models.DateField(null=True)
    assets = models.TextField(help_text="The specified assets, in words")
    reason = models.TextField()
    valued_on = models.DateField(help_text="The last valuation day before it was opened")
    book_value = figure_field(help_text="Of the specified assets on that day")
    net_assets = figure_field(help_text="Of the whole fund on that day")
    suspended_until = models.DateField(null=True, help_text="Set if the assets were half of the fund or more")

    class Meta:
        ordering = ["-opened_on", "fund_id"]
        constraints = [
            models.UniqueConstraint(fields=["fund", "opened_on"], name="one_side_pocket_a_day"),
            models.CheckConstraint(condition=Q(book_value__gt=0), name="side_pocket_has_assets"),
        ]


class SideClass(models.Model):
    """The classes share each disposal by their net assets when the pocket was opened."""

    share_class = models.OneToOneField(ShareClass, models.PROTECT, primary_key=True, related_name="+")
    pocket = models.ForeignKey(SidePocket, models.PROTECT, related_name="classes")
    shares = figure_field()
    net_assets = figure_field(help_text="Those shares at the main class's last NAV before the pocket")

    class Meta:
        ordering = ["share_class_id"]


class Disposal(models.Model):
    pocket = models.ForeignKey(SidePocket, models.PROTECT, related_name="disposals", db_index=False)
    number = models.PositiveSmallIntegerField()
    sold = models.TextField(help_text="What was sold or recovered, and at what price")
    disposed_on = models.DateField()
    proceeds = figure_field()
    costs = figure_field()
    dated_on = models.DateField(help_text="The day that it was shared out")
    pays_on = models.DateField()

    class Meta:
        ordering = ["pocket_id", "number"]
        constraints = [
            models.UniqueConstraint(fields=["pocket", "number"], name="disposals_are_numbered"),
            models.CheckConstraint(condition=Q(costs__gte=0, proceeds__gt=F("costs")), name="disposal_pays"),
        ]

    @property
    def net(self) -> Decimal:
        return self.proceeds - self.costs
