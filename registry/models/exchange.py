"""Files exchanged with distributors. They are kept here, so that the web and the workers need no shared folder."""

import pgtrigger
from django.conf import settings
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from core.problems import Problem
from registry.models.holders import Distributor
from registry.models.runs import Run


class ExchangeFile(models.Model):
    class Direction(models.TextChoices):
        IN = "in", _("From the distributor")
        OUT = "out", _("To the distributor")

    class State(models.TextChoices):
        WAITING = "waiting", _("Waiting to be taken in")
        TAKEN = "taken", _("Taken in")
        REFUSED = "refused", _("File refused")
        SKIPPED = "skipped", _("File skipped")
        WRITTEN = "written", _("File written")

    class Way(models.TextChoices):
        UPLOAD = "upload", _("By upload")
        API = "api", _("By API")
        FOLDER = "folder", _("By folder")

    direction = models.CharField(choices=Direction.choices)
    distributor = models.ForeignKey(Distributor, models.PROTECT, related_name="files", db_index=False)
    name = models.CharField()
    day = models.DateField(help_text="The day of sending")
    type = models.CharField(help_text="Such as 03, or OFI or OFJ for an index")
    version = models.PositiveSmallIntegerField(null=True)
    sha256 = models.CharField()
    size = models.BigIntegerField()
    record_count = models.BigIntegerField(null=True, help_text="For an index, how many files it lists")
    state = models.CharField(choices=State.choices)
    problems = models.JSONField(default=list, help_text="Each with its line, field and cause")
    summary = models.JSONField(encoder=DjangoJSONEncoder, default=dict, help_text="What taking it in came to")
    way = models.CharField(choices=Way.choices, blank=True, help_text="How an incoming file came")
    language = models.CharField(blank=True, help_text="That of its problems, which a worker may write")
    sent_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", db_index=False)
    run = models.ForeignKey(Run, models.PROTECT, null=True, related_name="files", help_text="That it reports")
    stored_at = models.DateTimeField()
    attempts = models.PositiveSmallIntegerField(default=0, help_text="How often taking it in was begun")

    class Meta:
        indexes = [
            models.Index(fields=["distributor", "id"], name="file_by_distributor"),
            models.Index(fields=["distributor", "day"], name="file_by_day"),
            models.Index(fields=["id"], condition=Q(state="waiting"), name="files_waiting"),
        ]
        constraints = [
            models.UniqueConstraint(fields=["distributor", "name"], condition=Q(direction="out"), name="written_once")
        ]
        triggers = [
            pgtrigger.Protect(name="keep", operation=pgtrigger.Delete),
            pgtrigger.ReadOnly(name="keep_original", fields=["direction", "distributor", "name", "sha256", "size"]),
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def is_index(self) -> bool:
        return self.type in ("OFI", "OFJ")

    def listed_problems(self) -> list[Problem]:
        return [Problem(file=self.name, **each) for each in self.problems]


class ExchangePiece(models.Model):
    """A file is stored in compressed pieces, in the order of their ids, so that no process holds it whole."""

    file = models.ForeignKey(ExchangeFile, models.PROTECT, related_name="pieces")
    content = models.BinaryField()

    class Meta:
        triggers = [pgtrigger.Protect(name="keep", operation=pgtrigger.Update | pgtrigger.Delete)]


class Dispatch(models.Model):
    """The files that a distributor is owed for a run. The row is made by the run's release."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="dispatches", db_index=False)
    distributor = models.ForeignKey(Distributor, models.PROTECT, related_name="dispatches", db_index=False)
    written_at = models.DateTimeField(null=True)
    delivered_at = models.DateTimeField(null=True, help_text="When they were in the out folder, if there is one")
    error = models.TextField(blank=True, help_text="Why the last attempt failed")
    failed_at = models.DateTimeField(null=True)

    class Meta:
        indexes = [models.Index(fields=["distributor", "run"], condition=Q(delivered_at=None), name="dispatches_owed")]
        constraints = [models.UniqueConstraint(fields=["run", "distributor"], name="one_dispatch")]


class FolderNote(models.Model):
    """Why something in a distributor's in folder has not been read. It goes when its cause does."""

    distributor = models.OneToOneField(Distributor, models.PROTECT, primary_key=True, related_name="folder_note")
    text = models.TextField()
    is_fault = models.BooleanField(help_text="The folder itself can't be used")
