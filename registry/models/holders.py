"""The registrar, and those whom it deals with."""

from datetime import time

import pgtrigger
from django.db import models
from django.db.models import Q

from core.db import code_field, figure_field
from funds.models import ShareClass
from funds.models.edition import starts_an_edition
from registry.choices import DocumentType, InvestorType

DIRECT_CHANNEL = "000"


class Registrar(models.Model):
    """The one row that describes this installation. Nothing is taken in or cleared until it exists."""

    name = models.CharField()
    code = models.CharField(blank=True, db_default="", help_text="In distributors' files; without it none is exchanged")
    first_day = models.DateField(help_text="The first trade date that is cleared here")
    closes_intake_at = models.TimeField(null=True, default=time(8), help_text="On T+1; none if staff close it")
    posts_by_itself = models.BooleanField(default=True, help_text="Post a run that has no exception")
    releases_by_itself = models.BooleanField(default=True, help_text="Release a run that posted by itself")
    intake_closed_through = models.DateField(null=True)
    intake_reopened_for = models.DateField(null=True, help_text="A trade date that only staff close again")
    collection_payee = models.CharField(blank=True, db_default="", help_text="Of the account that holders pay into")
    collection_bank = models.CharField(blank=True, db_default="")
    collection_number = models.CharField(blank=True, db_default="")

    class Meta:
        constraints = [models.CheckConstraint(condition=Q(id=1), name="one_registrar")]


class Revision(models.Model):
    """One row, which counts the changes that make a trial stale and are too many to put in its digest."""

    number = models.BigIntegerField()


def makes_trials_stale(operation: pgtrigger.Operation | pgtrigger.Operations | None = None) -> pgtrigger.Trigger:
    return pgtrigger.Trigger(
        name="revise",
        level=pgtrigger.Statement,
        when=pgtrigger.After,
        operation=operation or pgtrigger.Insert | pgtrigger.Update | pgtrigger.Delete,
        func="""
            INSERT INTO registry_revision AS revision (id, number) VALUES (1, 1)
            ON CONFLICT (id) DO UPDATE SET number = revision.number + 1;
            RETURN NULL;
        """,
    )


class Distributor(models.Model):
    code = code_field(primary_key=True)
    name = models.CharField(blank=True)
    sells_all = models.BooleanField(db_default=True, help_text="Else only the classes that it has an agreement for")
    exchanges_files = models.BooleanField(default=True, db_default=True)
    file_version = models.PositiveSmallIntegerField(default=21, db_default=21, help_text="Of JR/T 0017")
    zero_discount_is_free = models.BooleanField(default=False, db_default=False, help_text="Else zero states none")

    class Meta:
        triggers = [starts_an_edition()]

    def __str__(self) -> str:
        return self.name or self.code


class Agreement(models.Model):
    """A class that a distributor sells. Its minimums can only raise the class's own."""

    distributor = models.ForeignKey(Distributor, models.PROTECT, related_name="agreements", db_index=False)
    share_class = models.ForeignKey(ShareClass, models.PROTECT, related_name="agreements")
    discount = models.DecimalField(
        max_digits=5, decimal_places=4, default=1, help_text="Given at intake to an application that states none"
    )
    min_first_purchase = figure_field(default=0)
    min_purchase = figure_field(default=0)
    min_redemption = figure_field(default=0)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["distributor", "share_class"], name="one_agreement"),
            models.CheckConstraint(condition=Q(discount__gte=0, discount__lte=1), name="discount_up_to_one"),
        ]
        triggers = [makes_trials_stale(), starts_an_edition()]


class Account(models.Model):
    number = code_field(primary_key=True)
    # Sorted by its bytes, so that the index finds a name by its start.
    name = code_field()
    investor_type = models.CharField(choices=InvestorType.choices)
    document_type = models.CharField(choices=DocumentType.choices, blank=True, db_default="")
    document_number = code_field(blank=True, db_default="")
    document_expires_on = models.DateField(null=True, blank=True)
    phone = models.CharField(blank=True, db_default="")
    email = models.CharField(blank=True, db_default="")
    address = models.CharField(blank=True, db_default="")
    bank_name = models.CharField(blank=True, db_default="")
    bank_account = models.CharField(blank=True, db_default="", help_text="Where the holder's money is paid")
    closed_on = models.DateField(null=True, blank=True)

    class Meta:
        indexes = [models.Index(fields=["name"], name="account_by_name")]
        constraints = [
            models.UniqueConstraint(
                fields=["document_number", "document_type"],
                condition=~Q(document_number=""),
                name="one_account_a_document",
            )
        ]
        triggers = [
            pgtrigger.Protect(name="keep", operation=pgtrigger.Delete),
            makes_trials_stale(pgtrigger.UpdateOf("investor_type", "closed_on")),
        ]

    def __str__(self) -> str:
        return self.number
