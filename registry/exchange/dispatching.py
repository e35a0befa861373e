"""Writing the files that distributors are owed, and putting them in their out folders."""

import logging
from collections.abc import Callable
from datetime import timedelta

from django.db import transaction
from django.db.models import QuerySet

from core import clock
from core.outages import database_went_away, lack_of_room
from core.problems import Refused
from registry.exchange import folders
from registry.exchange.outbound import write_day
from registry.exchange.store import content_of, store_file
from registry.locks import FILES_OUT, claim, key_of
from registry.models import Dispatch, ExchangeFile

logger = logging.getLogger(__name__)
RETRY_AFTER = timedelta(minutes=1)


def send_owed(code: str) -> None:
    """Day by day. A folder that fails does not keep later days from being written and downloaded."""
    with claim(FILES_OUT, key_of(code)) as is_ours:
        if is_ours:
            owed = Dispatch.objects.filter(distributor=code, delivered_at=None).order_by("run__trade_date")
            _in_order(owed.filter(written_at=None), _write)
            _in_order(owed.exclude(written_at=None), _deliver)


def _in_order(dispatches: QuerySet[Dispatch], step: Callable[[Dispatch], None]) -> None:
    for dispatch in dispatches:
        if dispatch.failed_at and clock.wall_time() < dispatch.failed_at + RETRY_AFTER:
            return
        dispatch.error, dispatch.failed_at = "", None
        try:
            step(dispatch)
        except Exception as error:
            if database_went_away(error):
                raise  # And with it our claim. Beat's next turn goes on.
            explained = lack_of_room(error) or (str(error) if isinstance(error, Refused) else "")
            cause = explained or f"{type(error).__name__}: {error}".partition("\n")[0]
            logger.error("Files for %s are held up: %s", dispatch.distributor_id, cause, exc_info=not explained)
            Dispatch.objects.filter(pk=dispatch.pk).update(error=cause, failed_at=clock.wall_time())
            return


@transaction.atomic
def _write(dispatch: Dispatch) -> None:
    run, distributor = dispatch.run, dispatch.distributor
    for written in write_day(run, distributor):
        store_file(
            written.content,
            direction=ExchangeFile.Direction.OUT,
            state=ExchangeFile.State.WRITTEN,
            distributor=distributor,
            run=run,
            name=written.name,
            day=run.confirmed_on,
            type=written.type,
            version=distributor.file_version,
            record_count=written.records,
        )
    dispatch.written_at = clock.wall_time()
    dispatch.save()


def _deliver(dispatch: Dispatch) -> None:
    if folders.are_in_use():
        files = ExchangeFile.objects.filter(run=dispatch.run_id, distributor=dispatch.distributor_id)
        with folders.opened(dispatch.distributor_id, folders.OUT) as folder:
            for file in sorted(files, key=lambda file: (file.is_index, file.pk)):
                folder.put(file.name, content_of(file))
    dispatch.delivered_at = clock.wall_time()
    dispatch.save()
