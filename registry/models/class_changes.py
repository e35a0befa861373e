"""Moves between two classes of a money-market fund."""

from typing import ClassVar, Self

from django.db import models

from core.db import figure_field
from registry.models.journal import Position
from registry.models.postings import Posting, PostingRows, guards_of_posted_rows, link
from registry.models.runs import StandingManager


class ClassChange(models.Model):
    """Why a run moved a whole position, with its lots and accrued income, to the other class of its pair."""

    id = models.BigIntegerField(primary_key=True)
    posting = link(Posting, related_name="+")
    position = link(Position, related_name="+")
    target = link(Position, related_name="+")
    shares = figure_field()
    accrued = figure_field()
    threshold = figure_field()
    is_upgrade = models.BooleanField()

    objects: ClassVar[StandingManager[Self]] = StandingManager()
    with_drafts = PostingRows["ClassChange"].as_manager()

    class Meta:
        indexes = [models.Index(fields=["position"], name="class_change_by_position")]
        triggers = guards_of_posted_rows()
