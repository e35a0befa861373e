import datetime as dt
from io import BytesIO

import pytest

from registry.exchange import codec, store
from registry.models import Distributor
from tests.web.cast import link, signed_in, text_of
from web.console.exchange_file import table

pytestmark = pytest.mark.django_db
ENVELOPE = codec.Envelope(22, "996", "H0", dt.date(2025, 6, 18))
DOCUMENT, CARD = "110101199003074477", "6222020200112233445"


def accounts(count):
    names = ["AppSheetSerialNo", "InvestorName", "CertificateNo", "AcctNoOfInvestorInClearingAgency", "Penates"]
    row, stream = codec.Formatter(codec.layout(22, "01"), names), BytesIO()
    codec.write_data(stream, ENVELOPE, "01", (row([f"S{n:04}", "<b>刘䶮", DOCUMENT, CARD, 1234]) for n in range(count)))
    return stream.getvalue()


def address_of(content, state="taken"):
    distributor = Distributor.objects.get_or_create(code="996")[0]
    name = str(ENVELOPE.data_name("01"))
    file = store.store_file(
        BytesIO(content), direction="in", distributor=distributor, name=name, day=ENVELOPE.day, state=state
    )
    return f"/console/exchange/{file.pk}/"


def test_records_are_shown_with_numbers_masked():
    client, address = signed_in("auditor"), address_of(accounts(1))
    page = client.get(address)
    assert "S0000 1101**********4477 <b>刘䶮 6222***********3445 1,234.00" in text_of(page)
    assert not any(text in page.text for text in (DOCUMENT, CARD, "<b>刘", "PostCode"))
    assert "PostCode" in client.get(address + "?fields=all").text


def test_pages_follow_each_other():
    client, address = signed_in("auditor"), address_of(accounts(101))

    def ends(page):
        serials = [word for word in text_of(page).split() if word.startswith("S0")]
        return serials[0], serials[-1]

    second = client.get(link(client.get(address), "next"))
    third = client.get(link(second, "next"))
    assert (ends(second), ends(third), link(third, "next")) == (("S0050", "S0099"), ("S0100", "S0100"), None)
    assert ends(client.get(link(third, "prev"))) == ends(second)
    assert ends(client.get(address + "?line=108")) == ("S0007", "S0056")
    assert client.get(address + "?after=x").status_code == 400


def test_a_broken_file_is_shown_as_far_as_it_goes():
    content = accounts(3).replace(b"S0002", b"S002").replace(DOCUMENT.encode() + b" ", DOCUMENT.encode() + b"\0")
    text = text_of(signed_in("auditor").get(address_of(content, "refused")))
    assert all(part in text for part in ("S0001", "Unreadable value", "can’t be shown from line 103 on"))
    assert DOCUMENT not in text


def test_an_index_lists_its_files_and_anything_else_says_why_not():
    client, index = signed_in("auditor"), codec.index_bytes(ENVELOPE, [ENVELOPE.data_name("R1")])
    assert "OFD_996_H0_20250618_R1.TXT" in client.get(address_of(index)).text
    assert "the first line must be OFDCFDAT" in client.get(address_of(b"PK\3\4", "waiting")).text


def test_every_field_has_a_label():
    names = {name for version in codec.VERSIONS for kind in codec.TYPES for name in codec.layout(version, kind).names}
    assert table.MASKED < names <= set(table._labels())
