"""Changes of shares or cash that no run made: corrections, side pockets and liquidations."""

from typing import ClassVar, Self

import pgtrigger
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.utils.translation import gettext_lazy as _

from core.db import figure_field
from funds.models import Fund
from registry.models.journal import Position
from registry.models.postings import PostedManager, Posting, PostingRows, guards_of_posted_rows, link

KEEP_PAYS_ON = """
    IF new.pays_on > old.pays_on AND EXISTS (SELECT FROM funds_calendaryear WHERE old.pays_on = ANY (closures)) THEN
        RETURN new;
    END IF;
    RAISE EXCEPTION 'Cannot update a payment date, but to move it on from a day that was closed';
"""


class Adjustment(models.Model):
    """Why a posting changed holders' shares, or made cash due. Holders see it at once, and it stands for good."""

    class Cause(models.TextChoices):
        NAV_ERROR = "nav_error", _("NAV error corrected")
        SIDE_POCKET_OPENED = "side_pocket_opened", _("Side pocket opened")
        SIDE_POCKET_PAID = "side_pocket_paid", _("Side-pocket payment")
        SIDE_POCKET_CLOSED = "side_pocket_closed", _("Side pocket closed")
        LIQUIDATION_PAID = "liquidation_paid", _("Liquidation payment")
        LIQUIDATION_CLOSED = "liquidation_closed", _("Closed on liquidation")

    LIQUIDATION = (Cause.LIQUIDATION_PAID, Cause.LIQUIDATION_CLOSED)

    posting = models.OneToOneField(Posting, models.PROTECT, primary_key=True)
    cause = models.CharField(choices=Cause.choices)
    fund = models.ForeignKey(Fund, models.PROTECT, related_name="adjustments")
    source = models.CharField(help_text="Names what ordered it, so that nothing is posted twice")
    dated_on = models.DateField()
    pays_on = models.DateField(null=True, help_text="When its cash is due, if it has any")
    facts = models.JSONField(default=dict, encoder=DjangoJSONEncoder, help_text="What its explanation needs")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["cause", "source"], name="one_adjustment")]
        triggers = [
            pgtrigger.Protect(name="keep", operation=pgtrigger.Delete),
            pgtrigger.ReadOnly(name="no_change", exclude=["pays_on"]),
            pgtrigger.Trigger(
                name="keep_pays_on", when=pgtrigger.Before, operation=pgtrigger.UpdateOf("pays_on"), func=KEEP_PAYS_ON
            ),
        ]


class AdjustmentLine(models.Model):
    """What one adjustment did to one position."""

    id = models.BigIntegerField(primary_key=True)
    posting = link(Posting, related_name="+")
    position = link(Position, related_name="adjustment_lines")
    shares = figure_field()
    accrued = figure_field(help_text="The change in accrued money-market income")
    cash = figure_field(help_text="Owed to the holder or, below zero, to be recovered")
    facts = models.JSONField(default=dict, encoder=DjangoJSONEncoder, help_text="What its explanation needs")

    objects: ClassVar[PostedManager[Self]] = PostedManager()
    with_drafts = PostingRows["AdjustmentLine"].as_manager()

    class Meta:
        indexes = [models.Index(fields=["position"], name="adjustment_line_by_position")]
        triggers = guards_of_posted_rows()
