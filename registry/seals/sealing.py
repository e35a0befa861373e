"""Seal a posting as it takes effect."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from django.db import OperationalError, connection

from core.db import execute
from registry.locks import lock_register
from registry.models import Run
from registry.seals import chain
from registry.seals.digests import digests_of
from registry.seals.formats import CURRENT, VERSIONS

FEW = [rows for rows in VERSIONS[CURRENT] if rows.where]
MANY = [rows for rows in VERSIONS[CURRENT] if not rows.where]


@contextmanager
def sealed(posting_id: int, *, is_large: bool) -> Iterator[None]:
    """Seal a posting once the block has applied it, in the same transaction. All its rows must be written already.

    Applying a large run keeps one core busy, so a second connection hashes its drafts meanwhile.
    """
    lock_register()
    with ThreadPoolExecutor(1) as pool:
        meanwhile = pool.submit(_of_committed_drafts, posting_id) if is_large else None
        yield
        many = meanwhile.result() if meanwhile else None
    digests = digests_of(posting_id, FEW + MANY) if many is None else digests_of(posting_id, FEW) | many
    chain.append(posting_id, CURRENT, digests)


def _of_committed_drafts(posting_id: int) -> dict[str, str] | None:
    """None if this connection can't see them all, or can't be had. The poster's own then does the work."""
    try:
        # The poster waits for this thread, which PostgreSQL can't know when it looks for deadlocks.
        execute("SET lock_timeout = '5s'")
        is_committed = Run.objects.filter(pk=posting_id, state=Run.State.STAGED).exists()
        return digests_of(posting_id, MANY) if is_committed else None
    except OperationalError:
        return None
    finally:
        connection.close()
