from django.contrib.auth.models import AbstractUser
from django.contrib.postgres.fields import ArrayField
from django.db import models

from core.roles import Role


class User(AbstractUser):
    """A sign-in. What it may do follows from its roles alone; being a superuser gives nothing."""

    roles = ArrayField(models.CharField(choices=Role.choices), default=list)
    account = models.CharField(blank=True, help_text="An investor's account number")
    custodian = models.CharField(blank=True, help_text="The bank that a custodian's user works for")

    def has_role(self, *roles: str) -> bool:
        return self.is_active and any(role in self.roles for role in roles)


class DemoClock(models.Model):
    """The demo's time, in the database so that every process sees the same one."""

    stands_at = models.DateTimeField()
