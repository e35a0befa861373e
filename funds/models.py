"""What a fund is, and what it publishes."""

from django.conf import settings
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from core.db import code_field, figure_field, nav_field


class Fund(models.Model):
    """A fund's names follow its latest terms."""

    class Kind(models.TextChoices):
        BOND = "bond", _("Bond fund")
        MIXED = "mixed", _("Mixed fund")
        EQUITY = "equity", _("Equity fund")
        MONEY_MARKET = "money-market", _("Money-market fund")

    class Launch(models.TextChoices):
        """What has come of a fund's offering."""

        UNDECIDED = "undecided", _("Not decided yet")
        GOES_AHEAD = "goes_ahead", _("The contract takes effect")
        FAILED = "failed", _("The offering failed")

    code = code_field(primary_key=True)
    launch = models.CharField(choices=Launch.choices, default=Launch.GOES_AHEAD)
    name = models.CharField()
    short_name = models.CharField()
    kind = models.CharField(choices=Kind.choices)
    manager = models.CharField()
    custodian = models.CharField()

    class Meta:
        ordering = ["code"]

    def __str__(self) -> str:
        return self.short_name


class ShareClass(models.Model):
    code = code_field(primary_key=True)
    fund = models.ForeignKey(Fund, models.PROTECT, related_name="classes")
    name = models.CharField()

    class Meta:
        ordering = ["code"]

    def __str__(self) -> str:
        return f"{self.fund.short_name}{self.name}"


class Terms(models.Model):
    """A fund's terms from one trade date until its next ones. The first have `date.min`."""

    fund = models.ForeignKey(Fund, models.PROTECT, related_name="terms")
    applies_from = models.DateField()
    document = models.JSONField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["fund", "applies_from"], name="one_terms_a_day")]


class CalendarYear(models.Model):
    """The weekdays on which the exchanges are shut. A year without a row is not known yet."""

    year = models.PositiveSmallIntegerField(primary_key=True)
    closures = ArrayField(models.DateField())


class DailyFigure(models.Model):
    """A class's figure for a day. Only a verified one is used or shown."""

    share_class = models.ForeignKey(ShareClass, models.PROTECT, db_index=False)
    day = models.DateField(db_index=True)
    entered_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", db_index=False
    )
    verified_at = models.DateTimeField(null=True)

    class Meta:
        abstract = True


class Nav(DailyFigure):
    nav = nav_field()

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

    class Meta:
        default_related_name = "incomes"
        constraints = [
            models.UniqueConstraint(fields=["share_class", "day"], name="one_income_a_day"),
            models.CheckConstraint(condition=Q(per_10k__isnull=False) | Q(amount__isnull=False), name="income_given"),
        ]


class DividendPlan(models.Model):
    """An approved dividend. The record date is also the ex-date."""

    share_class = models.ForeignKey(ShareClass, models.PROTECT, related_name="dividend_plans", db_index=False)
    record_on = models.DateField()
    per_10_shares = models.DecimalField(max_digits=12, decimal_places=6)
    base_on = models.DateField(null=True)
    paid_on = models.DateField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["share_class", "record_on"], name="one_dividend_a_day"),
            models.CheckConstraint(condition=Q(per_10_shares__gt=0), name="dividend_above_zero"),
        ]


class Restriction(models.Model):
    """A suspension or limit over some trade dates, both ends included."""

    class Kind(models.TextChoices):
        NO_PURCHASE = "no_purchase", _("Purchases suspended")
        NO_REDEMPTION = "no_redemption", _("Redemptions suspended")
        NO_CONVERSION = "no_conversion", _("Conversions suspended")
        DAILY_LIMIT = "daily_limit", _("Daily limit per account")
        SIZE_CAP = "size_cap", _("Cap on the fund's size")
        NET_PURCHASE_CAP = "net_purchase_cap", _("Cap on a day's net purchases")

    WITH_LIMIT = (Kind.DAILY_LIMIT, Kind.SIZE_CAP, Kind.NET_PURCHASE_CAP)

    fund = models.ForeignKey(Fund, models.PROTECT, related_name="restrictions")
    kind = models.CharField(choices=Kind.choices)
    starts_on = models.DateField()
    ends_on = models.DateField()
    limit = figure_field(null=True)

    class Meta:
        constraints = [
            models.CheckConstraint(condition=Q(starts_on__lte=F("ends_on")), name="restriction_ends_after_start"),
            models.CheckConstraint(
                condition=Q(kind__startswith="no_") | Q(limit__isnull=False, limit__gte=0), name="limit_has_a_figure"
            ),
        ]
