"""Files that staff upload. They are kept here, so that the web and the workers need no shared folder."""

from django.conf import settings
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from core.models import Approval


class Upload(models.Model):
    class Kind(models.TextChoices):
        APPLICATIONS = "applications", _("Applications")
        ACCOUNTS = "accounts", _("Accounts")
        OPENING = "opening", _("Opening lots")
        CALENDAR = "calendar", _("Calendar days")

    class State(models.TextChoices):
        CHECKING = "checking", _("Being checked")
        READY = "ready", _("Ready to take in")
        NOTHING_NEW = "nothing_new", _("Nothing new")
        PROPOSED = "proposed", _("Sent for approval")
        TAKING = "taking", _("Being taken in")
        TAKEN = "taken", _("Taken in")
        REFUSED = "refused", _("File refused")
        DISCARDED = "discarded", _("Discarded")

    DISCARDABLE = (State.READY, State.NOTHING_NEW, State.REFUSED)

    kind = models.CharField(choices=Kind.choices)
    state = models.CharField(choices=State.choices, default=State.CHECKING)
    name = models.CharField()
    size = models.BigIntegerField()
    unpacked_size = models.BigIntegerField()
    sha256 = models.CharField(db_index=True)
    language = models.CharField(help_text="That of its problems, which a worker may write")
    uploaded_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+", db_index=False)
    uploaded_at = models.DateTimeField()
    ordered_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", db_index=False
    )
    taken_at = models.DateTimeField(null=True)
    approvals = models.ManyToManyField(Approval, related_name="uploads")
    attempts = models.PositiveSmallIntegerField(default=0, help_text="How often its present step was begun")
    lines_read = models.PositiveIntegerField(default=0)
    lines = models.PositiveIntegerField(default=0)
    new = models.PositiveIntegerField(null=True)
    repeated = models.PositiveIntegerField(null=True)
    summary = models.JSONField(encoder=DjangoJSONEncoder, default=dict, help_text="See registry.uploads.summary")

    class Meta:
        indexes = [models.Index(fields=["id"], condition=Q(state__in=["checking", "taking"]), name="uploads_under_way")]

    @property
    def is_under_way(self) -> bool:
        return self.state in (self.State.CHECKING, self.State.TAKING)

    @property
    def needs_approval(self) -> bool:
        return self.kind in (self.Kind.OPENING, self.Kind.CALENDAR)


class UploadPiece(models.Model):
    """A file is stored in pieces, in the order of their ids, so that no process holds it whole."""

    upload = models.ForeignKey(Upload, models.CASCADE, related_name="pieces")
    content = models.BinaryField()


class UploadProblem(models.Model):
    upload = models.ForeignKey(Upload, models.CASCADE, related_name="problems")
    line = models.PositiveIntegerField(null=True)
    column = models.CharField(blank=True)
    cause = models.TextField()
