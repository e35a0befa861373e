"""A distributor's file or index as bytes: its header, its records, and every field as each thing it could be."""

import os
from contextlib import contextmanager, suppress
from datetime import date
from io import BytesIO
from random import Random

from core.problems import BadInput
from registry.exchange import codec
from tests.distributor_files import data_file, index_file, record
from tests.soak.fuzz import mutations

DAY = date(2025, 6, 10)


@contextmanager
def prepared():
    records = [record("022", DAY), record("024", DAY, Specification="赎回")]
    files = [data_file("03", DAY, records, version=version) for version in codec.VERSIONS]
    files += [index_file(DAY, [files[0][0]], version=version) for version in codec.VERSIONS]
    short = "OFDCFDAT 21 D1 H0 20250610 1 03 a b 2 FundCode Charge 2 0065190000000100 0150080000000000 OFDCFEND"
    yield [*(content for _name, content in files), short.replace(" ", "\n").encode()], os.environ


def mutate(data, max_size, seed):
    random = Random(seed)
    change = random.choice([mutations.with_another_number, mutations.with_lines_moved, None, None])
    return (change(data, random) if change else mutations.blindly(data))[:max_size]


def check(data):
    stream = BytesIO(data)
    try:
        head = codec.read_head(stream, "fuzzed")
        if isinstance(head, codec.Header):
            _check_records(stream, head)
        codec.check_name(codec.parse_name("OFD_D1_H0_20250610_03.TXT"), head)
    except BadInput as refusal:
        mutations.must_be_clear(refusal.problems)


def _check_records(stream, header):
    first = stream.tell()
    # The console's viewer starts in the middle, of a broken file too.
    with suppress(BadInput):
        list(codec.read_records(stream, header, start=1))
    stream.seek(first)
    records = list(codec.read_records(stream, header))
    assert len(records) == header.record_count
    for field in header.layout.fields:
        for raw in {field.cut(content) for _line, content in records}:
            for read in (field.value, field.day, field.time):
                try:
                    mutations.must_be_storable(str(read(raw)))
                except codec.BadField as refusal:
                    mutations.must_be_clear(refusal.problems)
