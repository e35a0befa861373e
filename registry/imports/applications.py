"""A table of applications."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

from django.utils.translation import gettext as _

from core.tables import Amount, Choice, Code, Column, Rate, Row, Table, Time
from funds.calendar import BEIJING_OFFSET, CLOSE
from registry.codes import code_fault
from registry.imports.references import References
from registry.intake import Receipt, take_in
from registry.submissions import Submission

TYPES = Choice(
    {
        "subscribe": ["认购", "subscription"],
        "purchase": ["申购"],
        "redeem": ["赎回", "redemption"],
        "convert": ["转换", "基金转换", "conversion"],
        "dividend_method": ["设置分红方式", "分红方式", "修改分红方式", "分红方式变更"],
        "cancel": ["撤单", "撤销", "cancellation"],
    }
)
IF_LARGE = Choice({"defer": ["顺延", "延期", "延期赎回"], "cancel": ["取消", "取消赎回", "撤销"]})
METHODS = Choice({"cash": ["现金分红", "现金", "现金红利"], "reinvest": ["红利再投资", "红利再投", "再投资"]})
# Not the trade date, which after the close is not the day of submission.
DAY_HEADERS = ["申请日期", "提交日期", "submitted_on", "日期", "date"]
# The columns without which each type means nothing.
NEEDS = {
    "subscribe": ("class", "amount"),
    "purchase": ("class", "amount"),
    "redeem": ("class", "shares"),
    "convert": ("class", "shares", "to_class"),
    "dividend_method": ("class", "method"),
    "cancel": ("ref",),
}


def application_columns(known: References) -> list[Column]:
    """In the order of a `Submission`. An unknown account or class is no fault of the file: the run rejects it."""
    share_class = replace(known.class_column(must_exist=False), required=False, default="")
    figure = Amount(sign="not negative")
    return [
        known.distributor_column(),
        Column("id", Code(code_fault), ["申请编号", "申请单编号", "申请单号", "申请号", "流水号"]),
        Column("submitted_at", Time(), ["申请时间", "提交时间", "交易时间"], day_aliases=DAY_HEADERS),
        known.account_column(must_exist=False),
        Column("type", TYPES, ["业务类型", "业务类别", "申请类型", "交易类型", "类型"]),
        share_class,
        Column("amount", figure, ["申请金额", "金额"], required=False),
        Column("shares", figure, ["申请份额", "份额"], required=False),
        replace(share_class, name="to_class", aliases=["转入基金代码", "目标基金代码", "对方基金代码", "转入基金"]),
        Column("discount", Rate(), ["折扣", "折扣率", "费率折扣"], required=False),
        Column("if_large", IF_LARGE, ["巨额赎回处理", "巨额赎回处理方式", "巨额赎回标志"], required=False, default=""),
        Column("method", METHODS, ["分红方式"], required=False, default=""),
        Column("interest", figure, ["认购利息", "利息"], required=False),
        Column("ref", Code(code_fault), ["原申请编号", "原申请单编号", "原申请单号"], required=False, default=""),
    ]


def import_applications(table: Table, known: References, *, add_distributors: bool = False) -> Receipt:
    return take_in(read_applications(table, known), table.name, add_distributors=add_distributors)


def read_applications(table: Table, known: References) -> Iterator[Submission]:
    no_echo = ("", "", "")  # Only a distributor's 03 has a trading account, a branch and a business code.
    return (Submission._make(row[1:] + row[:1] + no_echo) for row in table.report.all_or_refuse(_read(table, known)))


def _read(table: Table, known: References) -> Iterator[Row]:
    columns = application_columns(known)
    places = {column.name: place for place, column in enumerate(columns, 1)}
    needs = {kind: [(name, places[name]) for name in names] for kind, names in NEEDS.items()}
    time_at, type_at, amount_at, shares_at = (places[name] for name in ("submitted_at", "type", "amount", "shares"))
    first_day = known.first_day
    opens_at = first_day and datetime.combine(known.calendar.before(first_day), CLOSE, BEIJING_OFFSET)

    def check(row: Row) -> None:
        if opens_at and row[time_at] and row[time_at] < opens_at:
            cause = _("Its trade date, %(day)s, is before the first day that can be cleared, %(first)s.")
            days = {"day": known.calendar.trade_date(row[time_at]), "first": first_day}
            table.problem(row[0], "submitted_at", cause % days)
        for name, place in needs.get(row[type_at], ()):
            if not row[place]:
                cause = _("It must be above zero.") if row[place] == 0 else _("This type of application needs a value.")
                table.problem(row[0], name, cause)
        # This is also how an unquoted 1,500.00 shows, which would otherwise be a purchase of one yuan.
        if row[amount_at] and row[shares_at]:
            table.problem(row[0], "shares", _("An application has an amount or shares, not both."))

    for row in table.distinct_rows(columns, ["distributor", "id"], on_bad_row=check):
        check(row)
        yield row
