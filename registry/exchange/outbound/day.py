"""One distributor's files for one released run."""

from collections.abc import Iterator
from io import BytesIO
from tempfile import TemporaryFile
from typing import IO, NamedTuple

from django.utils.translation import gettext as _

from core.problems import Refused
from registry import ledger
from registry.exchange.codec import Envelope, Formatter, index_bytes, layout, write_data
from registry.exchange.outbound.adjustments import adjustments
from registry.exchange.outbound.balances import balances
from registry.exchange.outbound.dividends import dividends
from registry.exchange.outbound.freezes import account_freezes, share_freezes
from registry.exchange.outbound.instructions import account_answers, trade_answers
from registry.exchange.outbound.prices import prices
from registry.exchange.outbound.rare_days import rare_days
from registry.exchange.outbound.records import FRONT_END_FEE, YUAN, Addressee, Fields, Source
from registry.exchange.outbound.trades import confirmations, waiting_deferrals
from registry.exchange.outbound.transfers import transfers
from registry.models import Distributor, Run
from registry.registrar import the_registrar

# By index and type of file. A new kind of record is one more source here, with its own `Series`.
SOURCES: dict[str, dict[str, tuple[Source, ...]]] = {
    "OFI": {
        "02": (account_answers, account_freezes),
        "04": (transfers, rare_days, share_freezes, trade_answers, confirmations, waiting_deferrals, adjustments),
        "05": (balances,),
        "06": (dividends,),
    },
    "OFJ": {"07": (prices,)},
}


class WrittenFile(NamedTuple):
    """`content` is a whole temporary file, at its start. It is closed when the next file is asked for."""

    name: str
    type: str  # 02, 04, 05, 06, 07, OFI or OFJ.
    records: int  # Or how many files an index lists.
    content: IO[bytes]


def write_day(run: Run, distributor: Distributor) -> Iterator[WrittenFile]:
    """02, 04, 05, 06, OFI, 07, OFJ, in that order, dated `run.confirmed_on`. It stores nothing.

    Call it inside a transaction. It refuses a run that has not been released.
    """
    if run.released_at is None:
        raise Refused(_("Distributors are told of a run only once it is released."))
    ledger.use_indexes()
    to = Addressee(run, distributor)
    envelope = Envelope(distributor.file_version, the_registrar().code, distributor.code, run.confirmed_on)
    for index, files in SOURCES.items():
        for file_type, sources in files.items():
            with TemporaryFile() as content:
                count = write_data(content, envelope, file_type, _records(to, file_type, sources))
                content.seek(0)
                yield WrittenFile(str(envelope.data_name(file_type)), file_type, count, content)
        listed = index_bytes(envelope, [envelope.data_name(file_type) for file_type in files])
        yield WrittenFile(str(envelope.index_name(index)), index, len(files), BytesIO(listed))


def _records(to: Addressee, file_type: str, sources: tuple[Source, ...]) -> Iterator[bytes]:
    fields = layout(to.distributor.file_version, file_type)
    # Each type of file takes those of these that it has.
    usual: Fields = {
        "TransactionCfmDate": to.run.confirmed_on,
        "DownLoaddate": to.run.confirmed_on,
        "DistributorCode": to.code,
        "CurrencyType": YUAN,
        "ShareClass": FRONT_END_FEE,
        "BusinessFinishFlag": "1",
        "FromTAFlag": "0",
        "DetailFlag": "0",
    }
    for source in sources:
        for same, names, rows, is_packed in source(to):
            formatter = Formatter(fields, names, {**usual, **same})
            yield from map(formatter.packed if is_packed else formatter, rows)
