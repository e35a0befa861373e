"""Corrections of NAVs and money-market incomes that runs have used."""

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.utils.translation import gettext_lazy as _

from core.db import code_field, figure_field, nav_field
from funds.models import Fund, ShareClass
from registry.models.postings import link


class Correction(models.Model):
    """One error, in one fund's figures. It is a preview until it has `posted_on`."""

    fund = models.ForeignKey(Fund, models.PROTECT, related_name="corrections")
    cause = models.TextField(help_text="What went wrong, for the notice")
    worked_after = models.BigIntegerField(null=True, help_text="The last posting that its differences allow for")
    posted_on = models.DateField(null=True)

    @property
    def is_of_incomes(self) -> bool:
        return self.fund.kind == Fund.Kind.MONEY_MARKET

    @property
    def notice_key(self) -> str:
        return f"nav_error:{self.pk}"


class CorrectedFigure(models.Model):
    """A NAV, or an income per 10,000 shares. `before` is what stood until this correction."""

    correction = models.ForeignKey(Correction, models.CASCADE, related_name="figures")
    share_class = models.ForeignKey(ShareClass, models.PROTECT, db_index=False)
    day = models.DateField()
    before = nav_field()
    after = nav_field()

    class Meta:
        ordering = ["day", "share_class_id"]


class Difference(models.Model):
    """What a position would have had with the right figures, less what it had, when that was worked out."""

    correction = link(Correction, related_name="differences")
    account = code_field()
    distributor = code_field()
    share_class = code_field()
    shares = figure_field()
    accrued = figure_field()
    cash = figure_field()
    lots = models.JSONField(encoder=DjangoJSONEncoder)
    facts = models.JSONField(encoder=DjangoJSONEncoder)
    is_held = models.BooleanField(help_text="Its account has a case, so it is not posted with the others")

    class Meta:
        indexes = [models.Index(fields=["correction", "account"], name="difference_by_account")]


class CorrectionCase(models.Model):
    """Where the right figures might have changed what was accepted. It names an account, or else a whole fund."""

    class Reason(models.TextChoices):
        NOT_ACCEPTED = "not_accepted", _("An application would not have been accepted as it was")
        NOT_REJECTED = "not_rejected", _("A rejected application would have been accepted")
        TRANSFER = "transfer", _("A transfer might have moved other shares")
        ADJUSTED = "adjusted", _("A side pocket or a liquidation went by the wrong shares or NAV")
        FROZEN = "frozen", _("The account or its shares are frozen")
        CLOSED = "closed", _("The account has been closed")
        EARLIER = "earlier", _("An earlier correction left this account unsettled")
        LARGE_REDEMPTION = "large_redemption", _("A large redemption would have been judged on other figures")
        HOLDER_LIMIT = "holder_limit", _("The single-holder limit would have been judged on other figures")
        CAP = "cap", _("A cap would have been judged on other figures")

    class Decision(models.TextChoices):
        SETTLED = "settled", _("Difference posted")
        LEFT = "left", _("Left as it is")

    correction = models.ForeignKey(Correction, models.CASCADE, related_name="cases")
    account = code_field(blank=True)
    fund = code_field(blank=True)
    day = models.DateField()
    reason = models.CharField(choices=Reason.choices)
    serial = code_field(blank=True, help_text="The application's, if it is about one")
    decision = models.CharField(choices=Decision.choices, blank=True)
    note = models.TextField(blank=True)
