import pgtrigger
from django.contrib.auth.models import AbstractUser
from django.contrib.postgres.fields import ArrayField
from django.contrib.postgres.indexes import GinIndex
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from core.roles import Role


class User(AbstractUser):
    """A sign-in. What it may do follows from its roles alone; being a superuser gives nothing."""

    roles = ArrayField(models.CharField(choices=Role.choices), default=list)
    account = models.CharField(blank=True, db_index=True, help_text="An investor's account number")
    custodian = models.CharField(blank=True, help_text="The bank that a custodian's user works for")
    invited_at = models.DateTimeField(null=True, help_text="When the activation link that is still unused was issued")
    times_shut_out = models.IntegerField(default=0, db_default=0, help_text="How often all their sign-ins were ended")

    class Meta:
        # Staff are a few rows among the investors' sign-ins.
        indexes = [
            GinIndex(fields=["roles"], name="user_by_role"),
            models.Index(fields=["account"], name="user_by_account"),
        ]

    def has_role(self, *roles: str) -> bool:
        return self.is_active and any(role in self.roles for role in roles)

    def shut_out(self) -> None:
        """End every sign-in for good. `registry.keys` revokes the API keys when it sees this."""
        self.times_shut_out = F("times_shut_out") + 1
        self.save(update_fields=["times_shut_out"])
        self.refresh_from_db(fields=["times_shut_out"])

    def get_session_auth_hash(self) -> str:
        """Django ends a session once this differs from what it was at the sign-in."""
        return f"{super().get_session_auth_hash()}:{self.times_shut_out}"


class DemoClock(models.Model):
    """The demo's time, in the database so that every process sees the same one."""

    stands_at = models.DateTimeField()


class DemoMail(models.Model):
    """An e-mail that the demo would have sent."""

    sent_at = models.DateTimeField()
    to = models.CharField()
    subject = models.CharField()
    body = models.TextField()


class Approval(models.Model):
    """A proposed change, and what became of it. See `core.approvals`."""

    class State(models.TextChoices):
        WAITING = "waiting", _("Waiting for approval")
        APPROVED = "approved", _("Approved")
        DECLINED = "declined", _("Declined")
        WITHDRAWN = "withdrawn", _("Withdrawn")

    kind = models.CharField()
    subject = models.CharField()
    change = models.JSONField(encoder=DjangoJSONEncoder)
    lines = models.JSONField(help_text="Before and after, as the approver sees them")
    reason = models.TextField(blank=True)
    state = models.CharField(choices=State.choices, default=State.WAITING)
    proposed_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    proposed_at = models.DateTimeField()
    closed_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    closed_at = models.DateTimeField(null=True)
    note = models.TextField(blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["kind", "subject"], condition=Q(state="waiting"), name="one_change_waits"),
            models.CheckConstraint(
                condition=~Q(state="approved") | (Q(closed_by__isnull=False) & ~Q(closed_by=F("proposed_by"))),
                name="approved_by_another",
            ),
        ]
        triggers = [
            pgtrigger.Protect(name="keep", operation=pgtrigger.Delete),
            pgtrigger.Protect(
                name="keep_closed", operation=pgtrigger.Update, condition=~pgtrigger.Q(old__state="waiting")
            ),
            pgtrigger.ReadOnly(
                name="keep_proposal",
                fields=["kind", "subject", "change", "lines", "reason", "proposed_by", "proposed_at"],
            ),
        ]


class AuditEvent(models.Model):
    happened_at = models.DateTimeField(db_index=True)
    username = models.CharField(blank=True)
    action = models.CharField()
    subject = models.CharField(blank=True, db_index=True)
    details = models.JSONField(encoder=DjangoJSONEncoder, default=dict)

    class Meta:
        indexes = [
            models.Index(fields=["username", "happened_at"], name="audit_by_person"),
            models.Index(fields=["action", "happened_at"], name="audit_by_action"),
        ]
        triggers = [pgtrigger.Protect(name="keep", operation=pgtrigger.Update | pgtrigger.Delete)]
