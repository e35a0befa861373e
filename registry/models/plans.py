"""Regular plans, and the purchases that they have placed."""

from django.db import models
from django.db.models import Q

from core.db import code_field, figure_field
from funds.models import ShareClass
from registry.choices import Cycle, PlanState
from registry.models.applications import Application
from registry.models.holders import Account


class Plan(models.Model):
    """A standing order to buy a class through the direct channel."""

    serial = code_field(unique=True, help_text="Sending it again gives the same plan back")
    account = models.ForeignKey(Account, models.PROTECT, related_name="plans")
    share_class = models.ForeignKey(ShareClass, models.PROTECT, related_name="+", db_index=False)
    amount = figure_field()
    cycle = models.CharField(choices=Cycle.choices)
    first_due_on = models.DateField(help_text="It fixes the weekday and the week, or the day of the month")
    state = models.CharField(choices=PlanState.choices, default=PlanState.ACTIVE)
    next_due_on = models.DateField(null=True, db_index=True, help_text="Not yet moved to a working day")
    set_up_at = models.DateTimeField()
    state_since = models.DateField()

    class Meta:
        constraints = [
            models.CheckConstraint(condition=Q(amount__gt=0), name="plan_amount_above_zero"),
            models.CheckConstraint(
                condition=Q(state=PlanState.ACTIVE, next_due_on__isnull=False)
                | (~Q(state=PlanState.ACTIVE) & Q(next_due_on__isnull=True)),
                name="only_an_active_plan_falls_due",
            ),
        ]

    @property
    def day(self) -> int:
        """1 for Monday, or a day of the month."""
        return self.first_due_on.day if self.cycle == Cycle.MONTHLY else self.first_due_on.isoweekday()


class Instalment(models.Model):
    application = models.OneToOneField(Application, models.PROTECT, primary_key=True, related_name="instalment")
    plan = models.ForeignKey(Plan, models.PROTECT, related_name="instalments", db_index=False)
    due_on = models.DateField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["plan", "due_on"], name="one_instalment_a_due_day")]
