"""What a run is given: applications, and the manager's decisions."""

import pgtrigger
from django.db import models
from django.db.models import Q
from django.db.models.functions import Now

from core.db import code_field, figure_field
from funds.models import Fund
from registry.choices import Business, DividendMethod, IfLarge
from registry.models.holders import Distributor, makes_trials_stale
from registry.models.postings import guard_against_truncate

COUNT_ARRIVALS = """
    INSERT INTO registry_arrival AS so_far
        (trade_date, distributor_id, share_class, to_class, type, applications, amount, shares, last_received_at)
    SELECT trade_date, distributor_id, share_class, to_class, type,
           count(*), coalesce(sum(amount), 0), coalesce(sum(shares), 0), max(received_at)
    FROM arrived GROUP BY 1, 2, 3, 4, 5 ORDER BY 1, 2, 3, 4, 5
    ON CONFLICT (trade_date, distributor_id, share_class, to_class, type) DO UPDATE
    SET applications = so_far.applications + excluded.applications, amount = so_far.amount + excluded.amount,
        shares = so_far.shares + excluded.shares, last_received_at = excluded.last_received_at;
    RETURN NULL;
"""
KEEP_TRADE_DATE = """
    IF new.trade_date < old.trade_date OR new.trade_date > old.trade_date AND (
        NOT EXISTS (SELECT FROM funds_calendaryear WHERE old.trade_date = ANY (closures))
        OR EXISTS (SELECT FROM registry_run WHERE state = 'posted' AND trade_date >= old.trade_date)
    ) THEN
        RAISE EXCEPTION 'Cannot update a trade date, but to move it on from a day that was closed before its run';
    END IF;
    RETURN new;
"""


class Application(models.Model):
    """An order as it came in. The account and classes are plain text, as it is the run that rejects unknown ones."""

    # Intake checks the distributor once for a whole batch; a foreign key would check it for each of a million rows.
    distributor = models.ForeignKey(Distributor, models.PROTECT, db_index=False, db_constraint=False)
    serial = code_field(help_text="The distributor's own id for it")
    submitted_at = models.DateTimeField()
    trade_date = models.DateField()
    account = code_field()
    type = models.CharField(choices=Business.choices)
    share_class = code_field()
    amount = figure_field(null=True)
    shares = figure_field(null=True)
    to_class = code_field(blank=True)
    discount = models.DecimalField(max_digits=5, decimal_places=4, default=1)
    if_large = models.CharField(choices=IfLarge.choices, blank=True)
    method = models.CharField(choices=DividendMethod.choices, blank=True)
    interest = figure_field(null=True, help_text="What a subscription's money earned in the offering")
    ref = code_field(blank=True, help_text="The serial that a cancellation names")
    # What a distributor's confirmation echoes. They are empty unless it stated them.
    trading_account = code_field(blank=True, db_default="")
    branch = code_field(blank=True, db_default="")
    business_code = code_field(blank=True, db_default="", help_text="039 marks a purchase as an instalment")
    received_at = models.DateTimeField(db_default=Now())

    class Meta:
        indexes = [
            models.Index(fields=["trade_date", "account"], name="application_by_day"),
            models.Index(fields=["account"], name="application_by_account"),
        ]
        constraints = [
            models.UniqueConstraint(fields=["distributor", "serial"], name="one_application_an_id"),
            models.CheckConstraint(condition=Q(amount__gt=0), name="amount_above_zero"),
            models.CheckConstraint(condition=Q(shares__gt=0), name="shares_above_zero"),
        ]
        triggers = [
            pgtrigger.Protect(name="keep", operation=pgtrigger.Delete),
            # A subscription's interest is known only once the offering is over.
            pgtrigger.ReadOnly(name="no_change", exclude=["interest", "trade_date"]),
            pgtrigger.Trigger(
                name="keep_trade_date",
                when=pgtrigger.Before,
                operation=pgtrigger.UpdateOf("trade_date"),
                func=KEEP_TRADE_DATE,
            ),
            makes_trials_stale(pgtrigger.UpdateOf("interest")),
            guard_against_truncate(),
            pgtrigger.Trigger(
                name="count_arrivals",
                level=pgtrigger.Statement,
                when=pgtrigger.After,
                operation=pgtrigger.Insert,
                referencing=pgtrigger.Referencing(new="arrived"),
                func=COUNT_ARRIVALS,
            ),
        ]


class Arrival(models.Model):
    """Running totals of what has come in, kept by a trigger, so that nothing has to count a day's applications."""

    trade_date = models.DateField()
    distributor = models.ForeignKey(Distributor, models.PROTECT, db_index=False, db_constraint=False)
    share_class = code_field()
    to_class = code_field(blank=True)
    type = models.CharField(choices=Business.choices)
    applications = models.BigIntegerField()
    amount = models.DecimalField(max_digits=26, decimal_places=2)
    shares = models.DecimalField(max_digits=26, decimal_places=2)
    last_received_at = models.DateTimeField()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["trade_date", "distributor", "share_class", "to_class", "type"], name="one_running_total"
            )
        ]


class Decision(models.Model):
    """The manager's answer to a large redemption."""

    fund = models.ForeignKey(Fund, models.PROTECT, db_index=False)
    trade_date = models.DateField()
    accept = models.DecimalField(
        max_digits=12, decimal_places=8, null=True, help_text="The fraction of the base to accept; none for all"
    )
    defer_holder_excess = models.BooleanField()
    requested = figure_field(null=True, help_text="The outflows that it was made for; none if it holds for any")
    payment_delay = models.PositiveSmallIntegerField(default=0, help_text="Working days past T+7, at most 20")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["trade_date", "fund"], name="one_decision_a_day")]


class HolderRuling(models.Model):
    """Staff's answer to an inflow over the single-holder limit. It also spares the account's earlier inflows."""

    application = models.OneToOneField(Application, models.PROTECT, primary_key=True, related_name="ruling")
    trade_date = models.DateField(db_index=True)
    quantity = figure_field(null=True, help_text="The yuan or shares to confirm; none to waive the limit")
    reason = models.TextField()
