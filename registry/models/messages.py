"""What holders are told, and what they ask."""

import pgtrigger
from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from core.db import code_field
from core.models import User
from registry.models.holders import Account
from registry.models.postings import link


class Message(models.Model):
    """It stores facts and no text, so that each reader gets their own language."""

    account = link(Account, related_name="messages")
    key = code_field(help_text="Names the event, which an account is told of once")
    kind = models.CharField()
    facts = models.JSONField()
    dated_on = models.DateField(help_text="The day of the event")
    read_at = models.DateTimeField(null=True)
    mailed_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["account", "key"], name="one_message_an_event")]
        indexes = [
            models.Index(fields=["account", "dated_on", "id"], name="message_by_day"),
            models.Index(fields=["account"], condition=Q(read_at=None), name="message_unread"),
        ]


class OwedMail(models.Model):
    """A message that is still to be e-mailed. The row is the sender's lock, and goes when the mail has."""

    message = models.OneToOneField(Message, models.CASCADE, primary_key=True, db_constraint=False)
    due_at = models.DateTimeField(db_index=True)
    refusals = models.PositiveSmallIntegerField(db_default=0)


class MailOutage(models.Model):
    """One row, while the mail server is down."""

    since = models.DateTimeField()
    tried_at = models.DateTimeField()
    cause = models.TextField()


class MailChoice(models.Model):
    """An account without a row gets e-mail, in Chinese."""

    account = models.OneToOneField(Account, models.PROTECT, primary_key=True, related_name="mail_choice")
    wants_mail = models.BooleanField(default=True)
    language = models.CharField(choices=settings.LANGUAGES, default="zh-hans")


class Sweep(models.Model):
    """One pass that finds who is owed a message about a run, a notice or a day, and how far it has come."""

    source = models.CharField()
    subject = models.BigIntegerField(help_text="The run's or notice's id, or the day's ordinal")
    dated_on = models.DateField()
    reached = models.CharField(blank=True, help_text="The last row id or account number that is dealt with")
    is_done = models.BooleanField(default=False)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["source", "subject"], name="one_sweep_a_subject")]
        indexes = [models.Index(fields=["dated_on", "id"], condition=Q(is_done=False), name="sweep_to_do")]


class Question(models.Model):
    """A holder's question or complaint, and its one answer."""

    class Kind(models.TextChoices):
        QUESTION = "question", _("Question")
        COMPLAINT = "complaint", _("Complaint")

    account = models.ForeignKey(Account, models.PROTECT, related_name="questions")
    kind = models.CharField(choices=Kind.choices)
    text = models.TextField()
    asked_at = models.DateTimeField()
    answer = models.TextField(blank=True)
    answered_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    answered_at = models.DateTimeField(null=True)

    class Meta:
        indexes = [models.Index(fields=["id"], condition=Q(answered_at=None), name="question_waiting")]
        triggers = [
            pgtrigger.Protect(name="keep", operation=pgtrigger.Delete),
            pgtrigger.ReadOnly(name="keep_asked", fields=["account", "kind", "text", "asked_at"]),
            pgtrigger.Protect(
                name="keep_answered", operation=pgtrigger.Update, condition=pgtrigger.Q(old__answered_at__isnull=False)
            ),
        ]
