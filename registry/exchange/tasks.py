"""What drives the exchange of files. The database knows what is left to do, so a task can run twice or be lost."""

from celery import shared_task

from registry.exchange import folders
from registry.exchange.dispatching import send_owed
from registry.exchange.parties import exchanging
from registry.exchange.taking import take_in_waiting
from registry.exchange.watching import collect
from registry.models import Dispatch, ExchangeFile, FolderNote


@shared_task(name="registry.keep_exchanging")  # type: ignore[untyped-decorator]
def keep_exchanging() -> None:
    """Beat's task. It passes over a distributor that another worker has, so a large file holds up no other."""
    watched = exchanging() if folders.are_in_use() else []
    FolderNote.objects.exclude(distributor__in=watched).delete()
    for distributor in watched:
        collect(distributor)
    waiting = ExchangeFile.objects.filter(state=ExchangeFile.State.WAITING)
    for code in sorted(set(waiting.values_list("distributor", flat=True))):
        take_in_waiting(code)
    for code in sorted(set(Dispatch.objects.filter(delivered_at=None).values_list("distributor", flat=True))):
        send_owed(code)
