"""The registrar, and those whom it deals with."""

import pgtrigger
from django.db import models

from core.db import code_field
from registry.choices import InvestorType

DIRECT_CHANNEL = "000"


class Registrar(models.Model):
    """The one row that describes this installation. Nothing is taken in or cleared until it exists."""

    name = models.CharField()
    first_day = models.DateField(help_text="The first trade date that is cleared here")
    posts_by_itself = models.BooleanField(default=True, help_text="Post a run as soon as it is staged")

    class Meta:
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_registrar")]


class Distributor(models.Model):
    code = code_field(primary_key=True)
    name = models.CharField(blank=True)

    def __str__(self) -> str:
        return self.name or self.code


class Account(models.Model):
    number = code_field(primary_key=True)
    name = models.CharField()
    investor_type = models.CharField(choices=InvestorType.choices)

    class Meta:
        triggers = [pgtrigger.Protect(name="keep", operation=pgtrigger.Delete)]

    def __str__(self) -> str:
        return self.number
