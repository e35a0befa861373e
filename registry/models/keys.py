"""The keys of the API, and how much each caller has used it."""

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from core.models import User
from registry.models.holders import Distributor


class ApiKey(models.Model):
    """Only a hash of the secret is kept. See `registry.keys`."""

    class Kind(models.TextChoices):
        INVESTOR = "investor", _("Investor")
        STAFF = "staff", _("Staff")
        DISTRIBUTOR = "distributor", _("Distributor")

    class Scope(models.TextChoices):
        READ = "read", _("Read data")
        WRITE = "write", _("Send and change")

    kind = models.CharField(choices=Kind.choices)
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="api_keys")
    account = models.CharField(blank=True, help_text="The account that an investor's sign-in had when it was made")
    distributor = models.ForeignKey(Distributor, models.PROTECT, null=True, related_name="api_keys")
    name = models.CharField()
    scopes = ArrayField(models.CharField(choices=Scope.choices))
    prefix = models.CharField(help_text="The secret's first characters, to tell keys apart")
    digest = models.CharField(unique=True)
    created_at = models.DateTimeField()
    is_approved = models.BooleanField(help_text="A distributor's key waits for a second person")
    revoked_at = models.DateTimeField(null=True)
    last_used_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=Q(kind="distributor", distributor__isnull=False, user__isnull=True)
                | Q(kind__in=["investor", "staff"], distributor__isnull=True, user__isnull=False),
                name="one_owner_a_key",
            )
        ]

    def __str__(self) -> str:
        return self.prefix

    @property
    def scope_labels(self) -> list[str]:
        return [str(self.Scope(each).label) for each in self.scopes]


class ApiUsage(models.Model):
    """A caller's requests in one minute. It is in the database so that every process counts together."""

    caller = models.CharField(primary_key=True)
    minute = models.BigIntegerField(help_text="Since 1970")
    requests = models.IntegerField()
