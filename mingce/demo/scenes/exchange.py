"""From the last days of the history on, the simulated bank sends a 03 each morning and gets its files back."""

from datetime import date, time
from decimal import Decimal
from io import BytesIO

from mingce.demo import people
from mingce.demo.day import Day
from registry.exchange import codec
from registry.exchange.store import receive
from registry.exchange.taking import take_in_waiting
from registry.models import Distributor, ExchangeFile, Registrar

FIRST_DAY = date(2025, 6, 17)
REGISTRAR = "SM"
FIELDS = ("AppSheetSerialNo", "TAAccountID", "TransactionAccountID", "ApplicationAmount")


def play(day: Day) -> None:
    if day.date < FIRST_DAY:
        return
    if day.date == FIRST_DAY:
        Registrar.objects.update(code=REGISTRAR)
        Distributor.objects.exclude(code=people.BANK).update(exchanges_files=False)
    bank, registrar = Distributor.objects.get(code=people.BANK), Registrar.objects.get().code
    if not bank.exchanges_files:
        return
    envelope = codec.Envelope(bank.file_version, bank.code, registrar, day.date)
    name = codec.FileName("OFD", bank.code, registrar, day.date, "03")
    index = codec.FileName("OFI", bank.code, registrar, day.date)
    trades = _trades(day, envelope)
    if day.date == FIRST_DAY:
        # Its first try breaks off, to show a refusal.
        _send(bank, {name: trades[:-200]})
    _send(bank, {name: trades, index: codec.index_bytes(envelope, [name])})


def _trades(day: Day, envelope: codec.Envelope) -> bytes:
    constants: dict[str, codec.Value] = {
        "BusinessCode": "022",
        "FundCode": "015009",
        "DistributorCode": people.BANK,
        "CurrencyType": "156",
        "TransactionDate": day.date,
        "TransactionTime": time(9, 30),
    }
    record = codec.Formatter(codec.layout(envelope.version, "03"), FIELDS, constants)
    customers = [account for account in people.CROWD if people.channel_of(account) == people.BANK]
    records = (
        record([f"SIM{day.date:%Y%m%d}F{place}", account, f"SIM{account}", Decimal(1000 * day.random.randint(1, 9))])
        for place, account in enumerate(day.random.sample(customers, 3), 1)
    )
    content = BytesIO()
    codec.write_data(content, envelope, "03", records)
    return content.getvalue()


def _send(bank: Distributor, files: dict[codec.FileName, bytes]) -> None:
    receive(bank, [(str(name), BytesIO(content)) for name, content in files.items()], None, ExchangeFile.Way.API)
    take_in_waiting(bank.code)
