"""The figures of each day: NAVs, money-market incomes and the series that benchmarks are made of."""

from django.conf import settings
from django.db import models
from django.db.models import Q

from core.db import code_field, figure_field, nav_field
from funds.models.funds import ShareClass


class DailyFigure(models.Model):
    """A class's figure for a day. A run uses it once it is verified, and the public sees it once it is published."""

    share_class = models.ForeignKey(ShareClass, models.PROTECT, db_index=False)
    day = models.DateField(db_index=True)
    entered_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", db_index=False
    )
    verified_at = models.DateTimeField(null=True)
    published_at = models.DateTimeField(null=True)
    # What the custodian made it, while that differs. On a verified figure it is what was overridden.
    custodian_figure = models.DecimalField(max_digits=14, decimal_places=8, null=True)
    # The right figure, if the one that a run used was found to be wrong. That one stays on record.
    corrected = nav_field(null=True)

    class Meta:
        abstract = True


class Nav(DailyFigure):
    """`nav` is what orders deal at. If it was swung, `swing_factor` is by what fraction: up for inflows, else down."""

    nav = nav_field()
    stated_cumulative = models.DecimalField(max_digits=14, decimal_places=8, null=True)
    # Per share, on its ex-date, as an imported history gives it. It pays nobody, and a plan for the day overrules it.
    stated_dividend = models.DecimalField(max_digits=12, decimal_places=8, null=True)
    swing_factor = models.DecimalField(max_digits=7, decimal_places=6, null=True)
    has_raised_precision = models.BooleanField(default=False, db_default=False)

    class Meta:
        default_related_name = "navs"
        constraints = [
            models.UniqueConstraint(fields=["share_class", "day"], name="one_nav_a_day"),
            models.CheckConstraint(condition=Q(nav__gt=0), name="nav_above_zero"),
        ]


class DailyIncome(DailyFigure):
    """A money-market class's income for a calendar day: per 10,000 shares, or the class's whole `amount`."""

    per_10k = models.DecimalField(max_digits=10, decimal_places=4, null=True)
    amount = figure_field(null=True)
    # A history from before the register's first day may sum a weekend or a holiday in the row of its last day.
    days = models.PositiveSmallIntegerField(default=1, db_default=1)
    # In percent, as such a history gives it: summed rows don't let it be worked out.
    stated_yield = models.DecimalField(max_digits=11, decimal_places=8, null=True)

    class Meta:
        default_related_name = "incomes"
        constraints = [
            models.UniqueConstraint(fields=["share_class", "day"], name="one_income_a_day"),
            models.CheckConstraint(condition=Q(per_10k__isnull=False) | Q(amount__isnull=False), name="income_given"),
        ]


class IndexLevel(models.Model):
    """An index's level on a day, or a deposit's annual rate, as a fraction, from that day on."""

    series = code_field()
    day = models.DateField()
    value = models.DecimalField(max_digits=18, decimal_places=8)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["series", "day"], name="one_level_a_day")]
