"""The one reader of tables (declared columns in, typed rows and every problem out) and the one writer."""

from core.tables.dates import Date, Time
from core.tables.header import Column
from core.tables.kinds import Choice, Code, Kind, KnownCode, Text, Unreadable
from core.tables.numbers import Amount, Rate
from core.tables.reader import Row, Table
from core.tables.report import MAX_PROBLEMS, Report
from core.tables.sheets import Line, Sheet, read_sheets
from core.tables.workbook import unpacked_size
from core.tables.writer import Cells, csv_chunks, write_xlsx

__all__ = [
    "MAX_PROBLEMS",
    "Amount",
    "Cells",
    "Choice",
    "Code",
    "Column",
    "Date",
    "Kind",
    "KnownCode",
    "Line",
    "Rate",
    "Report",
    "Row",
    "Sheet",
    "Table",
    "Text",
    "Time",
    "Unreadable",
    "csv_chunks",
    "read_sheets",
    "unpacked_size",
    "write_xlsx",
]
