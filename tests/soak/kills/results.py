"""What a register has come to, in a form that two registers can be compared by."""

from collections import Counter
from datetime import datetime
from decimal import Decimal
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

from registry.books import write_results
from registry.exchange import store
from registry.exchange.tasks import keep_exchanging
from registry.intake import take_in
from registry.models import Application, Distributor
from registry.submissions import Submission
from tests.registry.exchange.outbound.told import records_in
from tests.soak.kills.business import BY_API, BY_FILE

# It is made from the run's number, and a crash of PostgreSQL skips numbers.
REGISTRARS_SERIAL = "TASerialNO"


def results(exchange):
    """The result tables of a replay, and every file in the distributors' out folders, each as a count of its lines."""
    with TemporaryDirectory() as folder:
        write_results(Path(folder))
        found = {path.name: Counter(path.read_text().splitlines()) for path in Path(folder).iterdir()}
    return found | {path.name: Counter(lines_of(path)) for path in Path(exchange).glob("*/out/*")}


def lines_of(path):
    """The codec refuses a data file that is not whole."""
    content = path.read_bytes()
    if not path.name.startswith("OFD"):
        assert content.endswith(b"OFDCFEND\r\n"), f"{path.name} is not whole"
        return content.splitlines()
    records = records_in(path.name, content)
    if not records or REGISTRARS_SERIAL not in records[0].layout:
        return [each.raw for each in records]
    serial = records[0].layout[REGISTRARS_SERIAL].span
    return [each.raw[: serial.start] + each.raw[serial.stop :] for each in records]


def check_out_folders(exchange, day):
    """Whenever a distributor looks, each file is whole, and so is all that an index lists."""
    for path in Path(exchange).glob(f"*/out/OF*_{day:%Y%m%d}*"):
        listed = [line.decode() for line in lines_of(path) if line.startswith(b"OFD_")]
        assert all(path.with_name(name).exists() for name in listed), f"{path.name} came before its files"


def differences(found, expected):
    return [
        f"{name}: lacks {list(lacks)[:3]}, and has besides {list(extra)[:3]}"
        for name in sorted(found.keys() | expected.keys())
        for has, should in [(found.get(name, Counter(["no file"])), expected.get(name, Counter(["no file"])))]
        for lacks, extra in [(should - has, has - should)]
        if lacks or extra
    ]


def lost_applications(day):
    """Call it once the API has answered each batch with a success, and the file has left its folder."""
    stored = set(Application.objects.filter(trade_date=day.date).values_list("distributor", "serial"))
    return sorted({(code, id) for code, ids in day.ids.items() for id in ids} - stored)


def work_undisturbed(office, day):
    """The same day in this one process, with no worker, broker or web server."""
    store.receive(Distributor.objects.get(code=BY_FILE), [(name, BytesIO(data)) for name, data in day.files], None)
    keep_exchanging()
    take_in(
        Submission(
            *(BY_API, item["id"], datetime.fromisoformat(item["accepted_at"])),
            *(item["account"], item["type"], item["share_class"]),
            **{name: Decimal(item[name]) for name in ("amount", "shares") if name in item},
        )
        for batch in day.batches
        for item in batch
    )
    office.clear(nav=day.nav)
    keep_exchanging()
