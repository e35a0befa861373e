"""A statement as banks export it: debit and credit columns, or one amount with a sign or a direction."""

import hashlib
import re
from collections import Counter
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import BinaryIO, NamedTuple

from django.utils.translation import gettext as _

from core.money import ZERO, r2
from core.tables import Amount, Choice, Code, Column, Date, Kind, Report, Table, Text, Time, Unreadable
from core.tables.kinds import tidy
from registry.documents import compact

MAX_LINES = 200_000
CARRIED = re.compile(r"余额$|承前|承上|过次页|结转|期初|期末|\bbalance\b|\bforward\b|\b[bc]/f\b", re.IGNORECASE)


class Day(Kind):
    """A date, with or without a time of day."""

    def parse(self, text: str) -> date:
        try:
            return Time().parse(text).date()
        except Unreadable:
            return Date().parse(text)


class DayIfAny(Day):
    """A column of times, which gives the date only at some banks."""

    def read(self, cell: str) -> date | None:
        is_time_alone = re.fullmatch(r"\d{1,2}[:.]\d\d([:.][\d.]+)?( ?[AP]M)?|\d{1,6}|0\.\d+", tidy(cell))
        return None if is_time_alone else super().read(cell)


def _optional(name: str, kind: Kind, aliases: str, default: object = None) -> Column:
    return Column(name, kind, aliases.split(), required=False, default=default)


FIGURE, WORDS = Amount(sign="any"), Text(500)
DIRECTIONS = Choice({"in": "贷 贷方 收 收入 入 转入 入账 来账 C CR credit".split(),  # noqa: SIM905
                     "out": "借 借方 支 付 支出 出 转出 出账 往账 D DR debit".split()})  # noqa: SIM905  # fmt: skip
PARTY = "对方户名 对方名称 对方账户名称 对方账户名 对方单位名称 对方单位 收/付方名称 收(付)方名称"
PARTY_ACCOUNT = "对方账号 对方帐号 对方账户 对方账户号 收/付方账号 收/付方帐号 收(付)方账号 收(付)方帐号"
COLUMNS = (
    _optional("date", Day(), "交易日期 交易日 日期 transaction_date"),
    _optional("booked", Day(), "记账日期 入账日期 记账日 会计日期 账务日期 booking_date"),
    _optional("time", DayIfAny(), "交易时间 时间 transaction_time"),
    _optional("debit", FIGURE, "借方发生额 借方金额 借方 借 支出 支出金额 支取 转出金额 付款金额 借方发生额/元"),
    _optional(
        "credit", FIGURE, "贷方发生额 贷方金额 贷方 贷 收入 收入金额 存入 存入金额 转入金额 收款金额 贷方发生额/元"
    ),
    _optional("amount", FIGURE, "交易金额 发生额 金额 发生金额 trade_amount transaction_amount"),
    _optional("direction", DIRECTIONS, "借贷标志 借贷标识 借贷方向 借贷 借/贷 收支 收/支 收支方向 收付标志"),
    _optional("balance", FIGURE, "余额 账户余额 交易后余额 余额/元 after-transaction_balance"),
    _optional("party", WORDS, f"{PARTY} counterparty", ""),
    _optional("party_account", Code(), f"{PARTY_ACCOUNT} counterparty_account", ""),
    _optional("reference", Code(), "流水号 交易流水号 银行流水号 交易参考号", ""),
    _optional("memo", WORDS, "摘要 交易摘要 description", ""),
    _optional("purpose", WORDS, "用途 交易用途 资金用途", ""),
    _optional("message", WORDS, "附言 交易附言 客户附言", ""),
    _optional("remark", WORDS, "备注", ""),
)


class ReadLine(NamedTuple):
    fingerprint: str
    booked_on: date
    amount: Decimal
    party: str
    party_account: str
    reference: str
    memo: str


def read_statement(source: Path | BinaryIO, name: str, ignored: list[str] | None = None) -> list[ReadLine]:
    """All of it, or `BadInput` with every problem. Headers that name no column are added to `ignored`."""
    report = Report()
    table = Table(source, name, report, max_rows=MAX_LINES)
    lines: list[ReadLine] = []
    seen, debits = Counter[str](), {}
    for row in table.rows(COLUMNS):
        number, dated, booked, timed, debit, credit, amount, direction, balance, party, account, serial, *notes = row
        if not lines and (fault := _header_fault(table)):
            table.problem(None, "", fault)
            break
        day, figure = dated or booked or timed, _signed(table, number, debit, credit, amount, direction)
        if not figure:
            # A balance brought forward moves no money. Any other dated line without an amount has lost it.
            is_bare_balance = balance is not None and not any([party, account, serial, *notes])
            is_carried = is_bare_balance or CARRIED.search(" ".join([party, *notes]))
            if day and not is_carried and (debit, credit, amount) == (None, None, None):
                table.problem(number, "amount" if table.has_column("amount") else "debit", _("A value is required."))
            continue
        if not day:
            table.problem(number, "date", _("A value is required."))
            continue
        if amount and direction == "out":
            debits[number] = amount
        account, memo = compact(account), " ".join(filter(None, notes))
        rest = [serial, account, memo] if serial else [account, party, memo, "" if balance is None else r2(balance)]
        identity = "\n".join(map(str, [day, r2(figure), *rest]))
        # Two equal payments on a day may differ only in their place: a batch can share one serial.
        seen[identity] += 1
        fingerprint = hashlib.sha256(f"{identity}\n{seen[identity]}".encode()).hexdigest()
        lines.append(ReadLine(fingerprint, day, r2(figure), party, account, serial, memo))
    # Among debits without a minus, one with a minus is a reversal.
    if any(each > 0 for each in debits.values()):
        for number in (number for number, each in debits.items() if each < 0):
            table.problem(number, "amount", _negative())
    if not lines and not report:
        table.problem(None, "", _("The statement has no line with an amount."))
    report.refuse_if_any()
    if ignored is not None:
        ignored += table.ignored
    return lines


def _header_fault(table: Table) -> str:
    if table.has_column("debit") and table.has_column("credit"):
        return ""
    if not table.has_column("amount"):
        return _("The statement needs debit and credit columns, or an amount.")
    unknown = [name for name in table.ignored if re.search("借.?贷|收.?支|方向", name)]
    if unknown and not table.has_column("direction"):
        return _("If column %(name)s says which way the money went, name it 借贷标志.") % {"name": unknown[0]}
    return ""


def _signed(
    table: Table,
    line: int,
    debit: Decimal | None,
    credit: Decimal | None,
    amount: Decimal | None,
    direction: str | None,
) -> Decimal:
    if debit and credit:
        table.problem(line, "debit", _("A line has either a debit or a credit, not both."))
    elif debit or credit:
        # At some banks a minus marks every debit, and at others a reversal.
        if (debit or credit or ZERO) < 0:
            table.problem(line, "debit" if debit else "credit", _negative())
        return credit or -(debit or ZERO)
    elif amount and table.has_column("direction"):
        if not direction:
            table.problem(line, "direction", _("A value is required."))
        elif amount < 0 and direction == "in":
            table.problem(line, "amount", _negative())
        return abs(amount) if direction == "in" else -abs(amount)
    return amount or ZERO


def _negative() -> str:
    return _("A minus here leaves the direction in doubt. Give the amount without it, on the side that the money went.")
