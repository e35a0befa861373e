"""A table of accounts."""

import re
from collections.abc import Iterator
from datetime import date

from django.utils.translation import gettext as _
from stdnum import luhn

from core.masking import masked
from core.tables import Choice, Code, Column, Date, Row, Table, Text
from core.tables.kinds import fold, shown
from registry.accounts import NO_DETAILS, NewAccount, compacted, document_in_use, find_faults, open_accounts
from registry.codes import code_fault
from registry.imports.references import ACCOUNT_HEADERS, References
from registry.intake import Receipt

INVESTOR_TYPES = Choice(
    {
        "individual": ["个人", "个人投资者", "自然人"],
        "institution": ["机构", "机构投资者", "法人"],
        "product": ["产品", "资管产品", "资产管理产品", "asset-management product"],
    }
)
DOCUMENT_TYPES = Choice(
    {
        "resident_id": ["居民身份证", "身份证", "resident identity card"],
        "passport": ["护照"],
        "residence_permit": ["港澳台居民居住证", "港澳台证件", "居住证", "通行证", "Hong Kong, Macao or Taiwan permit"],
        "credit_code": ["统一社会信用代码", "营业执照", "unified social credit code"],
        "other": ["其他", "其他证件", "other document"],
    }
)


class Expiry(Date):
    NEVER = frozenset({"长期", "长期有效", "永久", "longterm", "never", "99991231", "9999/12/31"})

    def read(self, cell: str) -> date | None:
        expiry: date | None = None if fold(cell).removesuffix("000000") in self.NEVER else super().read(cell)
        return expiry


ACCOUNT_COLUMNS = [
    Column("account", Code(code_fault), ACCOUNT_HEADERS),
    Column("name", Text(), ["名称", "姓名", "户名", "投资者名称", "投资人名称", "客户名称", "账户名称"]),
    Column("investor_type", INVESTOR_TYPES, ["投资者类型", "投资人类型", "客户类型", "投资者类别", "类型"]),
    Column("document_type", DOCUMENT_TYPES, ["证件类型", "证件类别"], required=False, default=""),
    Column("document_number", Code(), ["证件号码", "证件号", "证件编号"], required=False, default=""),
    Column("document_expires_on", Expiry(), ["证件有效期", "证件到期日", "证件有效期至"], required=False),
    Column("phone", Code(), ["联系电话", "电话", "手机", "手机号", "手机号码"], required=False, default=""),
    Column("email", Code(max_length=200), ["电子邮箱", "邮箱", "电子邮件"], required=False, default=""),
    Column("address", Text(), ["通讯地址", "地址", "联系地址"], required=False, default=""),
    Column("bank_name", Text(), ["开户银行", "开户行", "开户行名称", "银行名称"], required=False, default=""),
    Column("bank_account", Code(), ["银行账号", "银行帐号", "银行卡号", "银行账户"], required=False, default=""),
]


def import_accounts(table: Table, known: References) -> Receipt:
    return open_accounts(read_accounts(table, known), table.name)


def read_accounts(table: Table, known: References) -> Iterator[NewAccount]:
    return table.report.all_or_refuse(_read(table, known))


def _read(table: Table, known: References) -> Iterator[NewAccount]:
    """Each number becomes known even if its row is at fault, so that its lots aren't reported as well."""
    holders: dict[str, str] = {}
    for row in table.distinct_rows(ACCOUNT_COLUMNS, ["account"], on_bad_row=lambda row: known.accounts.add(row[1])):
        known.accounts.add(row[1])
        account = _account(row)
        # Opening would find these too, but only once the rest of the file was free of faults.
        if row[4:] != NO_DETAILS:
            if cause := _lost_bank_digits(account.bank_account):
                table.problem(row[0], "bank_account", cause)
            account = compacted(account)
            for field, cause in find_faults(account):
                table.problem(row[0], field, (field == "document_number" and _lost_digits(account)) or cause)
            if account.document_number:
                holder = holders.setdefault(f"{account.document_type} {account.document_number}", account.number)
                if holder != account.number:
                    table.problem(row[0], "document_number", document_in_use(holder))
        yield account
    known.has_all_accounts = table.legible


def _lost_digits(account: NewAccount) -> str | None:
    """A spreadsheet keeps 15 digits of a number, and writes zeros for the rest."""
    if re.fullmatch(r"\d{15}000", account.document_number):
        cause = _(
            "%(value)s has lost digits: a spreadsheet shortened it. Format the column as text and enter it again."
        )
        return cause % {"value": shown(masked(account.document_number))}
    return None


def _lost_bank_digits(number: str) -> str | None:
    """A card's check digit can vouch for its last zeros. Other accounts have none, so they need a way round."""
    if re.fullmatch(r"[1-9][0-9]{14}0+", number) and not luhn.is_valid(number):
        cause = _(
            "%(value)s may have lost digits in a spreadsheet. Format the column as text and enter it again; "
            "if it does end in zeros, write it with a space inside."
        )
        return cause % {"value": shown(masked(number))}
    return None


def _account(row: Row) -> NewAccount:
    return NewAccount._make(row[1:4] + row[:1] + row[4:])
