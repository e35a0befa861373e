"""What is kept for disclosures."""

from django.db import models

from core.db import code_field, figure_field
from funds.models import Fund


class DraftedEvent(models.Model):
    """It outlives a draft that was discarded, which would otherwise come back."""

    key = code_field(primary_key=True)


class FundClose(models.Model):
    """A fund at the close of a trade date whose run is released. It is kept so that no page scans positions."""

    fund = models.ForeignKey(Fund, models.PROTECT, related_name="closes", db_index=False)
    day = models.DateField(db_index=True)
    holders = models.PositiveIntegerField()
    shares = figure_field()
    net_assets = models.DecimalField(
        max_digits=26, decimal_places=2, null=True, help_text="None while a class with shares has had no verified NAV"
    )
    small_days = models.PositiveIntegerField(help_text="The working days in a row, up to this one, that it was small")
    by_type = models.JSONField(help_text="Rows of class (empty for the whole fund), investor type, holders and shares")
    large_holders = models.JSONField(help_text="The shares of each account that has 20% or more")
    top_ten_shares = models.DecimalField(
        max_digits=18, decimal_places=2, null=True, help_text="What a money-market fund's ten largest holders have"
    )

    class Meta:
        constraints = [models.UniqueConstraint(fields=["fund", "day"], name="one_close_a_day")]
