"""A fund's holdings at the close of a day, as the manager's books give them."""

from django.db import models
from django.db.models import Q

from core.db import code_field, figure_field
from core.models import User
from funds.limits_assets import AssetKind
from funds.models import Fund


class Portfolio(models.Model):
    """Its lines, but for repo borrowing, add up to `total_assets`. While they don't, no limit on them is checked."""

    fund = models.ForeignKey(Fund, models.PROTECT, related_name="portfolios", db_index=False)
    day = models.DateField()
    total_assets = figure_field()
    net_assets = figure_field()
    shadow_net_assets = figure_field(null=True, help_text="A money-market fund's net assets at market prices")
    file_name = models.CharField(blank=True)
    imported_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", db_index=False)
    imported_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["fund", "day"], name="one_portfolio_a_day"),
            models.CheckConstraint(condition=Q(net_assets__gt=0, total_assets__gt=0), name="portfolio_has_assets"),
        ]


class Holding(models.Model):
    """One line. A blank or null fact is not known, and a limit that turns on it is unchecked."""

    portfolio = models.ForeignKey(Portfolio, models.CASCADE, related_name="holdings")
    kind = models.CharField(choices=AssetKind.choices)
    code = code_field(blank=True)
    name = models.CharField()
    value = figure_field(help_text="In yuan, as the books carry it")
    quantity = figure_field(null=True, help_text="Shares, or bonds of 100 yuan")
    issuer = models.CharField(blank=True, help_text="A deposit's bank; an asset-backed security's originator")
    industry = models.CharField(blank=True)
    rating = models.CharField(blank=True, help_text="One of RATINGS. Without one, the issuer's stands in, but for ABS")
    issuer_rating = models.CharField(blank=True)
    matures_on = models.DateField(null=True, help_text="The next put date, if it has one")
    resets_on = models.DateField(null=True, help_text="A floating rate's next reset. None for a fixed rate")
    is_illiquid = models.BooleanField(null=True)
    is_custodian_bank = models.BooleanField(null=True, help_text="Whether the issuer is licensed as a fund custodian")
    issue_size = figure_field(null=True, help_text="The whole issue, in the unit of the quantity")
    tradable_shares = figure_field(null=True, help_text="All the tradable shares of a stock's issuer")
    originator_size = figure_field(null=True, help_text="All the originator's ABS, in the unit of the quantity")
    issuer_net_assets = figure_field(null=True, help_text="A bank's own, in yuan, at its last quarter's end")

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name
