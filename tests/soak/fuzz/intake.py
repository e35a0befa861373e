"""A distributor's 01 or 03, taken into a real register. Its fields are changed one at a time, keeping their widths."""

from contextlib import contextmanager
from datetime import timedelta
from io import BytesIO
from random import Random

from django.db import connection, transaction

from core.problems import BadInput
from mingce.services import backend
from registry.exchange import codec
from registry.exchange.inbound.business import STEPS
from registry.exchange.inbound.trades import TYPES
from registry.models import Distributor
from tests.distributor_files import data_file, holder, record, send, take
from tests.office import FIRST_DAY, Office
from tests.soak.fuzz import mutations

DAY = FIRST_DAY + timedelta(days=1)
ACCOUNT = {"TAAccountID": "000000000001", "TransactionAccountID": "T1"}
TRADE = {
    **ACCOUNT,
    "FundCode": "013800",
    "ApplicationAmount": "1000",
    "ApplicationVol": "400",
    "CodeOfTargetFund": "015008",
    "DefDividendMethod": "0",
    "TargetDistributorCode": "D2",
    "TargetTransactionAccountID": "T2",
    "OriginalAppSheetNo": "1",
    "FrozenCause": "0",
    "FreezingDeadline": "20260101",
}
CODES = {**dict.fromkeys(map(bytes.decode, TYPES), "03"), **{code: step.file_type for code, step in STEPS.items()}}
VALUES = [*mutations.NUMBERS, *mutations.MOMENTS, *mutations.ODD_TEXT, *CODES, *TRADE.values(), "9" * 40, "0" * 40]


@contextmanager
def prepared():
    with backend(None, durable=False) as services:
        office = Office()
        Distributor.objects.bulk_create([Distributor("D1", "Bank"), Distributor("D2", "Platform")])
        send("01", FIRST_DAY, record("001", FIRST_DAY, **holder(1)))
        send("03", FIRST_DAY, record("022", FIRST_DAY, **ACCOUNT, FundCode="013800", ApplicationAmount="1000"))
        office.clear()
        connection.close()
        yield (
            [_seed(code, kind, version) for code, kind in CODES.items() for version in (21, 22)],
            services.environment(),
        )


def _seed(code, file_type, version):
    person = holder(2) if code == "001" else holder(1) | ACCOUNT
    fields = {name: value for name, value in (TRADE | person).items() if name in codec.layout(version, file_type)}
    return data_file(file_type, DAY, [record(code, DAY, **fields) for _ in range(2)], version=version)[1]


def mutate(data, max_size, seed):
    random, stream = Random(seed), BytesIO(data)
    try:
        layout = codec.read_header(stream).layout
    except BadInput:
        return mutations.blindly(data)[:max_size]
    if random.random() < 0.1:
        return mutations.with_another_number(data, random)[:max_size]
    changed, start = bytearray(data), stream.tell() + random.randrange(2) * (layout.length + len(b"\r\n"))
    filled = [field for field in layout.fields if field.cut(data[start:]).strip(b" 0")]
    for field in random.choices([*layout.fields, *filled * 3], k=random.choice([1, 1, 2, 5])):
        value = random.choice([*[random.choice(VALUES).encode("gb18030")] * 4, random.randbytes(field.length)])
        fitted = value.zfill(field.length) if field.is_number else value.ljust(field.length)
        changed[start + field.offset : start + field.offset + field.length] = fitted[: field.length]
    return bytes(changed[:max_size])


def check(data):
    """A file is refused whole, or each of its records is accounted for."""
    with transaction.atomic():
        try:
            counts = take(f"OFD_D1_H0_{DAY:%Y%m%d}_03.TXT", data)
        except BadInput as refusal:
            mutations.must_be_clear(refusal.problems)
        else:
            assert sum(counts.values()) == codec.read_header(BytesIO(data)).record_count, counts
        transaction.set_rollback(True)
