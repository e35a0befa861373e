"""The day of N applications as one distributor's 03, and the 04 that answers it."""

import time
from concurrent.futures import ProcessPoolExecutor
from decimal import Decimal
from io import BytesIO
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, Any
from unittest.mock import patch

from django.db.models import Count, Sum

from benchmarks import business
from benchmarks.bench import Bench, build_register, price, rest, timed, trial_and_post, watching_memory, workers
from benchmarks.big_day import decide_large_redemption, must_be_the_stated_day
from benchmarks.business import DAY, FIVE_FUNDS, LARGE_FUND
from core.money import from_hundredths
from registry.clearing import release_run
from registry.exchange import codec, store
from registry.exchange.dispatching import send_owed
from registry.exchange.taking import take_in_waiting
from registry.models import Confirmation, Dispatch, Distributor, ExchangeFile, Registrar, Run
from registry.submissions import Submission

ENVELOPE = codec.Envelope(version=21, sender="304", receiver="98", day=DAY)
BUSINESS_CODES = {"purchase": "022", "redeem": "024", "convert": "036"}
LIMIT = 3


def measure(bench: Bench, size: int) -> None:
    peaks_in: dict[str, int] = {}
    peaks_out: dict[str, int] = {}
    with bench.database("files") as backend, TemporaryDirectory() as folder:
        path = Path(folder) / str(ENVELOPE.data_name("03"))
        # On the core that building the register leaves idle.
        with ProcessPoolExecutor(1, get_context("fork")) as other_core:
            writing = other_core.submit(_write_03, path, size)
            build_register(size, FIVE_FUNDS, distributors=[ENVELOPE.sender])
            writing.result()
        Registrar.objects.update(code=ENVELOPE.receiver)
        Distributor.objects.filter(code=ENVELOPE.sender).update(exchanges_files=True, file_version=ENVELOPE.version)
        rest()
        floor = bench.floor(size)

        with path.open("rb") as trades, watching_memory(peaks_in):
            storing = timed(lambda: _receive(trades))
            taking = timed(lambda: take_in_waiting(ENVELOPE.sender))
        _must_be_taken_whole(size)
        bench.report_ratio(f"Taking in a 03 of {size:,}", storing + taking, floor, LIMIT)
        bench.report("… storing the original, and reading it in", f"{storing:.1f} s, {taking:.1f} s")
        bench.report_memory("taking in the 03", peaks_in)

        price(DAY)
        decide_large_redemption()
        rest()
        with workers(backend, 2):
            trial_and_post(DAY)
        must_be_the_stated_day(size)
        # The workers have gone, so none can write the files first.
        release_run(Run.objects.get().pk)

        with watching_memory(peaks_out):
            until_04, whole = _send()
        bench.report_ratio(f"Writing the 04 for {size:,}", until_04, floor, LIMIT)
        bench.report("… all the day's files, with the 05", f"{whole:.1f} s")
        bench.report_memory("writing the files", peaks_out)
        _compare_04(bench)


def _write_03(path: Path, size: int) -> None:
    submissions = business.applications(size, size, FIVE_FUNDS, large_fund=LARGE_FUND)
    same = {"DistributorCode": ENVELOPE.sender, "BranchCode": ENVELOPE.sender, "CurrencyType": "156", "ShareClass": "0"}
    names = list(_fields(next(business.applications(1, 1, FIVE_FUNDS))))
    formatter = codec.Formatter(codec.layout(ENVELOPE.version, "03"), names, same)
    with path.open("wb") as stream:
        codec.write_data(stream, ENVELOPE, "03", (formatter(list(_fields(each).values())) for each in submissions))


def _fields(each: Submission) -> dict[str, codec.Value]:
    return {
        "AppSheetSerialNo": each.serial,
        "BusinessCode": BUSINESS_CODES[each.type],
        "TransactionDate": each.submitted_at.date(),
        "TransactionTime": each.submitted_at.time(),
        "TAAccountID": each.account,
        "TransactionAccountID": f"88{each.account}",
        "FundCode": each.share_class,
        "ApplicationAmount": each.amount,
        "ApplicationVol": each.shares,
        "DiscountRateOfCommission": each.discount,
        "CodeOfTargetFund": each.to_class,
        "LargeRedemptionFlag": "1" if each.if_large == "defer" else "",
    }


def _receive(trades: IO[bytes]) -> None:
    name = ENVELOPE.data_name("03")
    index = BytesIO(codec.index_bytes(ENVELOPE, [name]))
    sender = Distributor.objects.get(code=ENVELOPE.sender)
    store.receive(sender, [(str(name), trades), (str(ENVELOPE.index_name()), index)], by=None)


def _must_be_taken_whole(size: int) -> None:
    if file := ExchangeFile.objects.exclude(state=ExchangeFile.State.TAKEN).first():
        raise SystemExit(f"{file.name} is {file.state}: {file.problems}")
    summary = ExchangeFile.objects.get(type="03").summary
    if summary["applications"] != size:
        raise SystemExit(f"The 03 did not give {size:,} applications: {summary}")


def _send() -> tuple[float, float]:
    """The seconds until the 04 is in the store, and until all the files are committed."""
    stored_at: dict[str, float] = {}

    def noting_when(stream: IO[bytes], **fields: Any) -> ExchangeFile:
        file = store.store_file(stream, **fields)
        stored_at[file.type] = time.perf_counter()
        return file

    with patch("registry.exchange.dispatching.store_file", noting_when):
        started = time.perf_counter()
        send_owed(ENVELOPE.sender)
        finished = time.perf_counter()
    if (dispatch := Dispatch.objects.get()).written_at is None:
        raise SystemExit(f"The files were not written: {dispatch.error}")
    return stored_at["04"] - started, finished - started


def _compare_04(bench: Bench) -> None:
    file = ExchangeFile.objects.get(type="04")
    records = hundredths = 0
    with store.open_file(file, on_demand=True) as content:
        header = codec.read_header(content, file.name)
        volume = header.layout["ConfirmedVol"]
        for _line, record in codec.read_records(content, header):
            records += 1
            hundredths += volume.units(volume.cut(record))
    confirmed = Confirmation.objects.aggregate(count=Count("id"), shares=Sum("shares", default=Decimal(0)))
    shares = from_hundredths(hundredths)
    bench.report(
        "The 04 against the confirmations",
        f"{records:,} records against {confirmed['count']:,}; {shares:,} shares against {confirmed['shares']:,}",
        "the same",
        (records, shares) == (confirmed["count"], confirmed["shares"]),
    )
