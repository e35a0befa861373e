"""Reading back what a distributor is told."""

import io
from decimal import Decimal
from itertools import islice

from django.db import transaction

from registry.exchange.codec import read_header, read_records
from registry.exchange.outbound import write_day
from registry.models import Distributor


def files_of(run, code, count=None):
    """By type: (name, bytes). With a count, only the first few are written."""
    with transaction.atomic():
        written = write_day(run, Distributor.objects.get(code=code))
        return {each.type: (each.name, each.content.read()) for each in islice(written, count)}


class Record:
    def __init__(self, layout, raw):
        self.layout, self.raw = layout, raw

    def __getitem__(self, name):
        field = self.layout[name]
        return field.value(field.cut(self.raw))

    def signed(self, name):
        return -self[name] if self[f"{name}Flag"] == "1" else self[name]

    def show(self, names):
        """Figures lose their trailing zeros, and a blank is a dash."""
        values = (self[name] for name in names.split())
        return " ".join(f"{each.normalize():f}" if isinstance(each, Decimal) else each or "-" for each in values)


def records_in(name, content):
    stream = io.BytesIO(content)
    header = read_header(stream, name)
    return [Record(header.layout, raw) for _line, raw in read_records(stream, header)]


def told(run, code, file_type="04"):
    return records_in(*files_of(run, code)[file_type])


def shown(run, code, names, file_type="04"):
    return [each.show(names) for each in told(run, code, file_type)]
