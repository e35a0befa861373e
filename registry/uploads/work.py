"""An upload's two steps: checking it and taking it in. Either can run twice, or be lost, without harm."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from typing import Any

from celery import shared_task
from django.db import DEFAULT_DB_ALIAS, InterfaceError, OperationalError, connections, transaction
from django.utils import translation
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core import audit, clock
from core.problems import BadInput, Problem, Refused
from core.tables import Report, Table
from registry.attempts import HeldUp, attempt
from registry.locks import UPLOAD, claim
from registry.models import Upload, UploadProblem
from registry.uploads import kinds, storage
from registry.uploads.summary import Summary

logger = logging.getLogger(__name__)
Progress = Callable[[int, int], None]
State = Upload.State

# About 3,000 rows, which take a fraction of a second.
IN_REQUEST_BYTES = 256 * 1024
# Up to here, looking up a file's own accounts is quicker than reading a million.
FEW_ACCOUNTS_BYTES = 4 * 1024**2
MAX_IGNORED_SHOWN = 30
PROGRESS_SECONDS = 0.5


def begin(upload: Upload, step: Upload.State, *, at_once: bool = False) -> None:
    """Do the step now if the file is small, else have a worker do it once this transaction commits."""
    upload.state, upload.attempts, upload.lines_read = step, 0, 0
    upload.save()
    if at_once or upload.unpacked_size <= IN_REQUEST_BYTES:
        _do_step(upload)
    else:
        transaction.on_commit(lambda: work_on_upload.delay(upload.pk), robust=True)


@shared_task(name="registry.work_on_upload")  # type: ignore[untyped-decorator]
def work_on_upload(upload_id: int) -> None:
    with claim(UPLOAD, upload_id) as is_ours:
        if not is_ours or not (upload := Upload.objects.get(pk=upload_id)).is_under_way:
            return
        try:
            with attempt(upload) as is_allowed, _progress_of(upload) as progress:
                if is_allowed:
                    _do_step(upload, progress)
                else:
                    _give_up(upload)
        except HeldUp as cause:
            logger.error("Upload %s is held up: %s", upload_id, cause)
        except (OperationalError, InterfaceError):
            raise  # The database went away. `keep_importing` picks the upload up again.
        except Exception:
            logger.exception("Upload %s failed", upload_id)
            _give_up(Upload.objects.get(pk=upload_id))


@shared_task(name="registry.keep_importing")  # type: ignore[untyped-decorator]
def keep_importing() -> None:
    """Beat's task: take up each upload whose task was lost, or whose worker died."""
    under_way = Upload.objects.filter(state__in=[State.CHECKING, State.TAKING])
    for upload_id in under_way.order_by("id").values_list("id", flat=True):
        work_on_upload(upload_id)


@contextmanager
def _progress_of(upload: Upload) -> Iterator[Progress]:
    """On a connection of its own, since nobody sees the step's transaction until it is over."""
    told_at = 0.0
    with closing(connections.create_connection(DEFAULT_DB_ALIAS)) as aside:

        def tell(line: int, lines: int) -> None:
            nonlocal told_at
            if line >= lines or time.monotonic() - told_at > PROGRESS_SECONDS:
                told_at = time.monotonic()
                with aside.cursor() as cursor:
                    sql = "UPDATE registry_upload SET lines_read = %s, lines = %s WHERE id = %s"
                    cursor.execute(sql, [line, lines, upload.pk])

        yield tell


@transaction.atomic
def _do_step(upload: Upload, progress: Progress | None = None) -> None:
    is_taking = upload.state == State.TAKING
    with translation.override(upload.language):
        try:
            with transaction.atomic():
                new, repeated, summary = _as_before(upload) or _take(upload, progress)
                transaction.set_rollback(not is_taking)
        except Refused as refusal:
            _refuse(upload, refusal.problems if isinstance(refusal, BadInput) else [Problem(str(refusal))])
            return
    upload.new, upload.repeated, upload.summary = new, repeated, summary
    if is_taking:
        upload.state, upload.taken_at = State.TAKEN, clock.wall_time()
        details = {"upload": upload.pk, "sha256": upload.sha256, "new": new, "repeated": repeated}
        audit.record(upload.ordered_by, gettext_noop("Took a file in"), upload.name, **details)
    else:
        upload.state = State.READY if new else State.NOTHING_NEW
    upload.save()


def _as_before(upload: Upload) -> tuple[int, int, dict[str, Any]] | None:
    """The very file again is a repeat, though a discount or an account's name may have changed since."""
    earlier = Upload.objects.filter(kind=upload.kind, sha256=upload.sha256, state=State.TAKEN).first()
    if earlier is None:
        return None
    return 0, (earlier.new or 0) + (earlier.repeated or 0), earlier.summary | {"same_as": earlier.pk}


def _take(upload: Upload, progress: Progress | None) -> tuple[int, int, dict[str, Any]]:
    importer, known, summary = kinds.IMPORTERS[upload.kind], kinds.references(), Summary()
    with storage.opened(upload) as file:
        table = Table(file, upload.name, Report(), max_rows=storage.MAX_ROWS, on_progress=progress)
        if importer.names_accounts and upload.unpacked_size <= FEW_ACCOUNTS_BYTES:
            known.add_accounts_named_in(table, importer.columns(known))
        elif importer.names_accounts:
            known.add_every_account()
        try:
            new = importer.take(table, known, summary)
        except BadInput as bad:
            raise BadInput(map(table.as_headed, bad.problems)) from None
    if not summary.rows:
        raise Refused(_("The file has no rows under its header."))
    summary.notes["ignored"] = [name[:60] for name in table.ignored[:MAX_IGNORED_SHOWN]]
    return new, summary.rows + table.repeats - new, summary.stored()


@transaction.atomic
def _give_up(upload: Upload) -> None:
    with translation.override(upload.language):
        _refuse(upload, [Problem(_("The work on this file kept failing. Upload it again, or in smaller parts."))])


def _refuse(upload: Upload, problems: list[Problem]) -> None:
    UploadProblem.objects.bulk_create(
        (UploadProblem(upload=upload, line=each.line, column=each.field, cause=each.cause) for each in problems),
        batch_size=2000,
    )
    upload.state, upload.new, upload.repeated = State.REFUSED, None, None
    upload.summary = {"problems": len(problems)}
    upload.save()
