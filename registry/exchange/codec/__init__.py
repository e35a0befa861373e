"""JR/T 0017 files as bytes, with no database. A version is 20, 21 or 22, and a file's type is text, such as "03".

header = read_header(stream, name)
cut, amount = header.layout.slicer("FundCode", "ApplicationAmount"), header.layout["ApplicationAmount"]
for line, record in read_records(stream, header):  # BadInput for a broken file, at the latest after the last record
    raw_code, raw_amount = cut(record)
    amount.number(raw_amount)  # BadField for this record alone

row = Formatter(layout(21, "04"), ["FundCode", "ConfirmedAmount"], constants={"CurrencyType": "156"})
write_data(stream, Envelope(21, "H0", "996", day), "04", (row(values) for values in rows))
"""

from registry.exchange.codec.fields import BadField, Field, Value
from registry.exchange.codec.formatter import Formatter
from registry.exchange.codec.layouts import TYPES, VERSIONS, Layout, layout
from registry.exchange.codec.names import FileName, is_party_code, parse_name
from registry.exchange.codec.parts import Envelope, Header, Index
from registry.exchange.codec.reading import check_name, read_head, read_header, read_index, read_records
from registry.exchange.codec.writing import data_chunks, index_bytes, write_data

__all__ = [
    "TYPES",
    "VERSIONS",
    "BadField",
    "Envelope",
    "Field",
    "FileName",
    "Formatter",
    "Header",
    "Index",
    "Layout",
    "Value",
    "check_name",
    "data_chunks",
    "index_bytes",
    "is_party_code",
    "layout",
    "parse_name",
    "read_head",
    "read_header",
    "read_index",
    "read_records",
    "write_data",
]
