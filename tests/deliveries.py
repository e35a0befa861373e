"""Small files from distributors B1 and B2 to registrar TA."""

from datetime import time
from decimal import Decimal
from io import BytesIO

from registry.exchange import codec
from registry.models import Distributor, Registrar
from tests.office import FIRST_DAY, Office

TRADES, INDEX = "OFD_B1_TA_20250609_03.TXT", "OFI_B1_TA_20250609.TXT"


def exchanging_office():
    office = Office()
    Registrar.objects.update(code="TA")
    Distributor.objects.bulk_create([Distributor("B1", "First bank"), Distributor("B2", "Second bank")])
    return office


def data(*serials, sender="B1", receiver="TA", type="03"):
    """A purchase of 100 yuan for each serial."""
    constants = {
        "BusinessCode": "022",
        "FundCode": "015009",
        "DistributorCode": sender,
        "TransactionDate": FIRST_DAY,
        "TransactionTime": time(10),
        "TAAccountID": "1",
        "TransactionAccountID": "T1",
        "ApplicationAmount": Decimal(100),
    }
    record, content = codec.Formatter(codec.layout(21, "03"), ["AppSheetSerialNo"], constants), BytesIO()
    codec.write_data(content, codec.Envelope(21, sender, receiver, FIRST_DAY), type, [record([s]) for s in serials])
    return content.getvalue()


def index(*names):
    lines = ["OFDCFIDX", "21", "B1", "TA", "20250609", f"{len(names):03}", *names, "OFDCFEND", ""]
    return "\r\n".join(lines).encode()
