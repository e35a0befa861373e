"""Why a fund is wound up. Its dates are on the fund, and its payments are adjustments."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from funds.models import Fund


class Liquidation(models.Model):
    class Ground(models.TextChoices):
        MEETING = "meeting", _("A holders’ meeting resolved to end the contract")
        TOO_SMALL = "too_small", _("The fund stayed below the size that its contract sets")
        NO_SUCCESSOR = "no_successor", _("No new manager or custodian took over in time")
        CONTRACT = "contract", _("Another ground in the fund’s contract")

    fund = models.OneToOneField(Fund, models.PROTECT, primary_key=True, related_name="liquidation")
    ground = models.CharField(choices=Ground.choices)
    decided_on = models.DateField()
