"""A book's tables about its funds: NAVs, income, dividends, restrictions and decisions."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from core.tables import Amount, Choice, Column, Date, Rate, Row, Table
from funds.calendar import Calendar
from funds.models import DividendPlan, Restriction
from funds.operations import record_incomes, record_navs
from registry.imports.references import References
from registry.models import Decision

YES_OR_NO = Choice({"yes": ["是", "y", "true", "1"], "no": ["否", "n", "false", "0"]})
RESTRICTIONS = Choice(
    {
        "no_purchase": ["暂停申购"],
        "no_redemption": ["暂停赎回"],
        "no_conversion": ["暂停转换"],
        "daily_limit": ["单日限额", "暂停大额申购", "限额"],
        "size_cap": ["规模上限", "总规模上限"],
        "net_purchase_cap": ["单日净申购上限", "净申购上限"],
    }
)


def _of_known(table: Table, columns: Sequence[Column], key: Sequence[str], known: References) -> Iterator[Row]:
    """Rows whose first column names a fund or class with terms. Any other was reported, or its terms were."""
    return (row for row in table.distinct_rows(columns, key) if row[1] in known.terms_of_class)


def _check_working_day(table: Table, line: int, column: str, day: date, calendar: Calendar) -> None:
    if not calendar.is_working_day(day):
        table.problem(line, column, _("%(day)s is not a working day.") % {"day": day})


def load_navs(table: Table, known: References) -> None:
    columns = [
        known.class_column(),
        Column("date", Date(), ["日期", "净值日期", "交易日期"]),
        Column("nav", Amount(places=8, digits=6), ["单位净值", "净值", "份额净值", "基金份额净值"]),
    ]
    navs = []
    for line, code, day, nav in _of_known(table, columns, ["class", "date"], known):
        if known.terms_of_class[code].is_money_market and nav != known.terms_of_class[code].share_class(code).par:
            table.problem(line, "nav", _("A money-market NAV is 1.00. Income per 10,000 shares goes in income.csv."))
        navs.append((code, day, nav))
    record_navs(navs, verified=True)


def load_incomes(table: Table, known: References) -> None:
    columns = [
        known.class_column(),
        Column("date", Date(), ["日期", "收益日期"]),
        Column("per_10k", Amount(places=4, digits=4, sign="any"), ["每万份收益", "万份收益"]),
    ]
    incomes = []
    for line, code, day, per_10k in _of_known(table, columns, ["class", "date"], known):
        if not known.terms_of_class[code].is_money_market:
            table.problem(line, "class", _("%(code)s is not a money-market class.") % {"code": code})
        incomes.append((code, day, per_10k))
    record_incomes(incomes, verified=True)


def load_dividends(table: Table, known: References) -> None:
    columns = [
        known.class_column(),
        Column("record_date", Date(), ["权益登记日", "登记日"]),
        Column("per_10_shares", Amount(places=6, digits=6), ["每10份分红", "每十份分红", "每10份派现"]),
    ]
    plans = []
    for line, code, day, amount in _of_known(table, columns, ["class", "record_date"], known):
        _check_working_day(table, line, "record_date", day, known.calendar)
        if not known.terms_of_class[code].dividend_methods:
            table.problem(line, "class", _("The terms of %(code)s offer no dividend method.") % {"code": code})
        plans.append(DividendPlan(share_class_id=code, record_on=day, per_10_shares=amount))
    DividendPlan.objects.bulk_create(plans)


def load_restrictions(table: Table, known: References) -> None:
    columns = [
        known.fund_column(),
        Column("from", Date(), ["起始日", "开始日期", "起始日期"]),
        Column("to", Date(), ["截止日", "结束日期", "截止日期"]),
        Column("kind", RESTRICTIONS, ["类型", "限制类型"]),
        Column("limit", Amount(sign="not negative"), ["限额"], required=False),
    ]
    restrictions = []
    for line, fund, first, last, kind, limit in _of_known(table, columns, [c.name for c in columns], known):
        problems_before = len(table.report)
        if last < first:
            table.problem(line, "to", _("It ends before it starts."))
        if (kind in Restriction.WITH_LIMIT) != (limit is not None):
            table.problem(line, "limit", _("A daily_limit or a cap needs a limit, and a suspension has none."))
        if len(table.report) == problems_before:
            restrictions.append(Restriction(fund_id=fund, starts_on=first, ends_on=last, kind=kind, limit=limit))
    Restriction.objects.bulk_create(restrictions)


def load_decisions(table: Table, known: References) -> None:
    share = Rate(places=8, max_percent=10_000, words={"all": ["全部", "全额", "全部接受"]})
    columns = [
        known.fund_column(),
        Column("date", Date(), ["日期", "交易日期"]),
        Column("accept", share, ["接受比例", "确认比例"]),
        Column("defer_holder_excess", YES_OR_NO, ["延期单一持有人超额部分", "超额部分延期"]),
    ]
    decisions = []
    for line, fund, day, accept, defers in _of_known(table, columns, ["fund", "date"], known):
        _check_working_day(table, line, "date", day, known.calendar)
        fraction = accept if isinstance(accept, Decimal) else None
        threshold = known.terms_of_class[fund].large_redemption
        if fraction is not None and fraction < threshold:
            cause = _("No less than the fund's threshold of %(threshold)s may be accepted.")
            table.problem(line, "accept", cause % {"threshold": f"{threshold.normalize():%}"})
        decisions.append(Decision(fund_id=fund, trade_date=day, accept=fraction, defer_holder_excess=defers == "yes"))
    Decision.objects.bulk_create(decisions)
