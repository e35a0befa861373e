"""A table of accounts."""

from collections.abc import Iterator

from core.tables import Choice, Code, Column, Row, Table, Text
from registry.accounts import NewAccount, open_accounts
from registry.codes import code_fault
from registry.imports.references import ACCOUNT_HEADERS, References
from registry.intake import Receipt

INVESTOR_TYPES = Choice(
    {
        "individual": ["个人", "个人投资者"],
        "institution": ["机构", "机构投资者"],
        "product": ["产品", "资管产品", "资产管理产品"],
    }
)
ACCOUNT_COLUMNS = [
    Column("account", Code(code_fault), ACCOUNT_HEADERS),
    Column("name", Text(), ["名称", "姓名", "户名", "投资者名称", "投资人名称", "客户名称", "账户名称"]),
    Column("investor_type", INVESTOR_TYPES, ["投资者类型", "投资人类型", "客户类型", "投资者类别", "类型"]),
]


def import_accounts(table: Table, known: References) -> Receipt:
    rows = table.report.all_or_refuse(_read(table, known))
    return open_accounts((NewAccount(number, name, kind, line) for line, number, name, kind in rows), table.name)


def _read(table: Table, known: References) -> Iterator[Row]:
    """Each number becomes known even if its row is at fault, so that its lots aren't reported as well."""
    for row in table.distinct_rows(ACCOUNT_COLUMNS, ["account"], on_bad_row=lambda row: known.accounts.add(row[1])):
        known.accounts.add(row[1])
        yield row
    known.has_all_accounts = table.legible
