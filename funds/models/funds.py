"""What a fund is: its classes, terms, calendar, dividends and restrictions."""

from datetime import date
from typing import ClassVar

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import F, Q
from django.db.models.functions import MD5, Cast
from django.utils.translation import gettext_lazy as _

from core.db import code_field, figure_field
from funds.terms import EXCHANGE_PAR, PAR
from funds.terms_text import income_label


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
    last_dealing_on = models.DateField(null=True, help_text="Set when it is to be wound up: its last day of operation")
    wound_up_on = models.DateField(null=True, help_text="The day on which its last shares were cancelled")

    class Meta:
        ordering = ["code"]

    def __str__(self) -> str:
        return self.short_name

    def has_stopped_by(self, day: date) -> bool:
        """Whether it is in liquidation or wound up on the day, and so has no dealing, NAV, income or fees."""
        return self.last_dealing_on is not None and self.last_dealing_on < day


class MainClasses(models.Manager["ShareClass"]):
    def get_queryset(self) -> models.QuerySet["ShareClass"]:
        return super().get_queryset().filter(main_class=None)


class ShareClass(models.Model):
    """`objects` and `fund.classes` leave side pockets' classes out: they have no terms, NAV or dealing.

    To name what a holder has, or to pay it, use `with_side_pockets`. In SQL, a main class has no `main_class_id`.
    """

    code = code_field(primary_key=True)
    fund = models.ForeignKey(Fund, models.PROTECT, related_name="classes")
    name = models.CharField()
    main_class = models.ForeignKey(
        "self", models.PROTECT, null=True, related_name="+", db_index=False, help_text="What a side class mirrors"
    )

    objects: ClassVar[MainClasses] = MainClasses()
    with_side_pockets: ClassVar[models.Manager["ShareClass"]] = models.Manager()
    par = figure_field(default=PAR, help_text="As in its terms, where it never changes; 100 for an exchange class")

    class Meta:
        ordering = ["code"]

    def __str__(self) -> str:
        return f"{self.fund.short_name}{self.name}"

    @property
    def is_side_pocket(self) -> bool:
        return self.main_class_id is not None

    @property
    def income_label(self) -> str:
        return income_label(is_exchange_class=self.par == EXCHANGE_PAR)

    @property
    def weight(self) -> int:
        """What one share counts as in the fund's totals. In SQL, that is `par::int`."""
        return int(self.par)


class Terms(models.Model):
    """A fund's terms from one trade date until its next ones. The first have `date.min`."""

    fund = models.ForeignKey(Fund, models.PROTECT, related_name="terms")
    applies_from = models.DateField()
    document = models.JSONField()
    # So that a process need not fetch again a document that it has already read.
    digest = models.GeneratedField(
        expression=MD5(Cast("document", models.TextField())), output_field=models.TextField(), db_persist=True
    )

    class Meta:
        constraints = [models.UniqueConstraint(fields=["fund", "applies_from"], name="one_terms_a_day")]


class CalendarYear(models.Model):
    """The weekdays on which the exchanges are shut. A year without a row is not known yet."""

    year = models.PositiveSmallIntegerField(primary_key=True)
    closures = ArrayField(models.DateField())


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
