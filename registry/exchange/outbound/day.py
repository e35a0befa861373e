"""One distributor's files for one released run."""

from collections.abc import Iterator
from typing import IO, NamedTuple

from registry.models import Distributor, Run


class WrittenFile(NamedTuple):
    """`content` is a whole temporary file, at its start. It is closed when the next file is asked for."""

    name: str
    type: str  # 02, 04, 05, 06, 07, OFI or OFJ.
    records: int  # Of records, or of the files that an index lists.
    content: IO[bytes]


def write_day(run: Run, distributor: Distributor) -> Iterator[WrittenFile]:
    """02, 04, 05, 06, OFI, 07, OFJ, in that order, dated `run.confirmed_on`. It stores nothing.

    Call it inside a transaction. It refuses a run that has not been released.
    """
    raise NotImplementedError
