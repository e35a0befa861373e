"""The registers of holders that go to a custodian."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from core.models import User
from funds.models import Fund


class RegisterDelivery(models.Model):
    """One that was asked for or received. Those that merely fall due are worked out, and have no row until then."""

    class Occasion(models.TextChoices):
        EFFECTIVE = "effective", _("The contract takes effect")
        DIVIDEND = "dividend", _("A dividend’s record date")
        HALF_YEAR = "half_year", _("A half-year’s end")
        MEETING = "meeting", _("A holders’ meeting’s record date")
        TERMINATION = "termination", _("The contract’s termination")
        REQUEST = "request", _("On request")

    fund = models.ForeignKey(Fund, models.PROTECT, related_name="+", db_index=False)
    day = models.DateField()
    occasion = models.CharField(choices=Occasion.choices)
    asked_on = models.DateField(null=True)
    received_at = models.DateTimeField(null=True)
    received_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", db_index=False)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["fund", "day", "occasion"], name="one_register_delivery")]
