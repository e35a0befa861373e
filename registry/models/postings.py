"""A posting is a batch of rows that takes effect all at once.

Workers write a trial's rows straight into their final tables, side by side. Until the posting is posted they are
drafts that `objects` leaves out; from then on the database lets nobody add to them, change them or delete them.
"""

from typing import Any, Self, TypeVar

import pgtrigger
from django.db import models

# A row's id is its posting, its part and its number in that part. So workers need no shared sequence, a part that
# ran twice can't be stored twice, and the primary key finds the rows of a posting without a second index.
ROWS_PER_PART = 1 << 24
PARTS_PER_POSTING = 1 << 13
ROWS_PER_POSTING = ROWS_PER_PART * PARTS_PER_POSTING


def row_ids(posting_id: int, part: int | None = None) -> range:
    first = posting_id * ROWS_PER_POSTING
    if part is None:
        return range(first, first + ROWS_PER_POSTING)
    return range(first + part * ROWS_PER_PART, first + (part + 1) * ROWS_PER_PART)


class Posting(models.Model):
    class Kind(models.TextChoices):
        OPENING = "opening"
        RUN = "run"
        REVERSAL = "reversal"
        TRANSFER = "transfer"
        ADJUSTMENT = "adjustment"

    kind = models.CharField(choices=Kind.choices)
    posted_at = models.DateTimeField(null=True)

    class Meta:
        triggers = [
            pgtrigger.Protect(
                name="keep_posted",
                operation=pgtrigger.Update | pgtrigger.Delete,
                condition=pgtrigger.Q(old__posted_at__isnull=False),
            )
        ]


def guards_of_posted_rows() -> list[pgtrigger.Trigger]:
    """They run once for a statement, not once for each of its rows."""
    check = """
        IF EXISTS (SELECT FROM registry_posting WHERE posted_at IS NOT NULL
                   AND id = ANY (ARRAY(SELECT DISTINCT posting_id FROM touched))) THEN
            RAISE EXCEPTION 'Rows of a posted batch in % cannot be added to or deleted', TG_TABLE_NAME;
        END IF;
        RETURN NULL;
    """
    once: dict[str, Any] = {"level": pgtrigger.Statement, "when": pgtrigger.After, "func": check}
    return [
        pgtrigger.Trigger(
            name="no_late_rows", operation=pgtrigger.Insert, referencing=pgtrigger.Referencing(new="touched"), **once
        ),
        pgtrigger.Trigger(
            name="keep_posted", operation=pgtrigger.Delete, referencing=pgtrigger.Referencing(old="touched"), **once
        ),
        pgtrigger.Protect(name="no_change", operation=pgtrigger.Update),
        guard_against_truncate(),
    ]


def guard_against_truncate() -> pgtrigger.Trigger:
    return pgtrigger.Trigger(
        name="no_truncate",
        operation=pgtrigger.Truncate,
        level=pgtrigger.Statement,
        when=pgtrigger.After,
        func="""
            IF EXISTS (SELECT FROM registry_posting WHERE posted_at IS NOT NULL) THEN
                RAISE EXCEPTION 'Rows of a posted batch in % cannot be deleted', TG_TABLE_NAME;
            END IF;
            RETURN NULL;
        """,
    )


Row = TypeVar("Row", bound=models.Model)


class PostingRows(models.QuerySet[Row]):
    def of(self, posting_id: int) -> Self:
        """The rows of one posting or run, found by the primary key."""
        ids = row_ids(posting_id)
        return self.filter(id__gte=ids.start, id__lt=ids.stop)


class PostedManager(models.Manager[Row]):
    def get_queryset(self) -> models.QuerySet[Row]:
        return super().get_queryset().filter(posting__posted_at__isnull=False)


def link(to: type[models.Model] | str, **options: Any) -> Any:
    """A foreign key that the database does not check row by row. `mingce verify` checks it in bulk."""
    return models.ForeignKey(to, models.DO_NOTHING, db_constraint=False, db_index=False, **options)
