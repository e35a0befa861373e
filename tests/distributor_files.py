"""01 and 03 files, as a distributor sends them. A record is a dict by the layout's names."""

import io
from decimal import Decimal
from itertools import count

from stdnum.cn import ric

from registry.exchange.codec import Envelope, index_bytes, layout, parse_name, write_data
from registry.exchange.inbound import take_in_file
from registry.exchange.store import store_file

REGISTRAR = "H0"
_serials = count(1)


def record(business_code, day, distributor="D1", **fields):
    """Made at 10:00 on the day, under a new serial."""
    return {
        "AppSheetSerialNo": f"{next(_serials):024}",
        "BusinessCode": business_code,
        "TransactionDate": day,
        "TransactionTime": "100000",
        "DistributorCode": distributor,
        **fields,
    }


def holder(number, **fields):
    """The fields of a 001 for an invented individual, whose trading account is T<number>."""
    start = f"11010119900101{number:03}"
    return {
        "InvestorName": f"测试{number}",
        "IndividualOrInstitution": "1",
        "CertificateType": "0",
        "CertificateNo": start + ric.calc_check_digit(start + "0"),
        "TransactionAccountID": f"T{number}",
        **fields,
    }


def data_file(file_type, day, records, distributor="D1", *, version=21, registrar=REGISTRAR):
    """Its name and bytes. Figures may be text; bytes go in unchecked, for a bad record."""
    fields, content = layout(version, file_type), io.BytesIO()
    blank = b"".join(field.encode(None) for field in fields.fields)

    def encoded(values):
        line = bytearray(blank)
        for name, value in values.items():
            field = fields[name]
            if isinstance(value, bytes):
                line[field.span] = value.ljust(field.length)
            else:
                line[field.span] = field.encode(Decimal(value) if field.is_number else value)
        return bytes(line)

    write_data(content, Envelope(version, distributor, registrar, day), file_type, map(encoded, records))
    return f"OFD_{distributor}_{registrar}_{day:%Y%m%d}_{file_type}.TXT", content.getvalue()


def index_file(day, names, distributor="D1", *, version=21, registrar=REGISTRAR):
    listed = [parse_name(name) for name in names]
    content = index_bytes(Envelope(version, distributor, registrar, day), listed)
    return f"OFI_{distributor}_{registrar}_{day:%Y%m%d}.TXT", content


def take(name, content, distributor="D1"):
    """Store a file and take it in, without delivery's checks. Gives the counts."""
    fields = {"direction": "in", "distributor_id": distributor, "name": name, "state": "taken"}
    return take_in_file(store_file(io.BytesIO(content), day=parse_name(name).day, **fields))


def send(file_type, day, *records, distributor="D1", version=21):
    return take(*data_file(file_type, day, records, distributor, version=version), distributor)
