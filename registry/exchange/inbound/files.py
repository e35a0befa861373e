"""Taking in one stored 01 or 03."""

from collections.abc import Iterator
from itertools import islice
from typing import IO

from django.db import transaction
from django.utils.translation import gettext as _

from core.db import bulk_work
from core.problems import BadInput, Problem
from registry.exchange.codec import BadField, Header, Layout, read_header, read_records
from registry.exchange.inbound.desk import Arrived, Desk
from registry.exchange.inbound.rejections import FOR_FIELD, Rejected, as_rejection
from registry.exchange.inbound.trades import Records, Trades
from registry.exchange.store import open_file
from registry.intake import take_in
from registry.models import ExchangeFile

BATCH = 2000


@transaction.atomic
def take_in_file(file: ExchangeFile) -> dict[str, int]:
    """Gives how many records became `applications` or `instructions`, were `rejected`, or were `repeated`.

    A broken file raises BadInput, and nothing of it is kept.
    """
    with open_file(file) as content:
        header = read_header(content, file.name)
        if header.type not in ("01", "03"):
            raise BadInput([Problem(_("only 01 and 03 files are taken in"), file.name)])
        desk = Desk(file.distributor_id, header.type, header.day, file.name)
        aside = None
        if header.type == "03":
            trades = Trades(file.distributor, header.layout, desk)
            trades.look_up_accounts(lambda: _records(content, header))
            with bulk_work():
                receipt = take_in(trades.submissions(_records(content, header)), file.name, set_aside=trades.set_aside)
            desk.counts.update(applications=receipt.taken, repeated=receipt.repeated)
            aside = trades.aside
        if aside is None or aside:
            arrivals = _arrivals(_records(content, header), header.layout, aside)
            while batch := list(islice(arrivals, BATCH)):
                desk.take(batch)
    desk.finish()
    return {name: desk.counts[name] for name in ("applications", "instructions", "rejected", "repeated")}


def _records(content: IO[bytes], header: Header) -> Records:
    content.seek(0)
    return read_records(content, read_header(content, header.file))


def _arrivals(records: Records, layout: Layout, only: dict[int, tuple[str, str] | None] | None) -> Iterator[Arrived]:
    for line, record in records:
        if only is not None and line not in only:
            continue
        verdict = only[line] if only else None
        fields, rejection = {}, Rejected(*verdict) if verdict else None
        for field in layout.fields:
            if not (raw := field.cut(record)).strip(b" 0" if field.is_number else b" "):
                continue
            try:
                fields[field.name] = f"{field.number(raw):f}" if field.is_number else field.text(raw)
            except BadField as fault:
                # Rubbish in a field that nothing reads is no reason to turn a holder away.
                if field.name in FOR_FIELD:
                    rejection = rejection or as_rejection(fault)
        yield Arrived(fields, line, rejection)
