"""Read one fund's holdings of one day: a row for each line, and a row each for total and net assets."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any, BinaryIO

from django.utils.translation import gettext as _

from core.money import ZERO
from core.tables import Amount, Choice, Code, Column, Date, KnownCode, Report, Table, Text
from core.tables.kinds import PLACEHOLDERS, Unreadable, shown
from custody.models.portfolios import Holding
from custody.supervision.words import KINDS, NET, SHADOW, TOTAL, YES_OR_NO
from funds.limits_assets import ASSETS, BONDS, RATINGS, STOCKS, AssetKind

MAX_LINES = 20_000
SHORT_TERM_RATINGS = ("A-1+", "A-1", "A-2", "A-3")
# The digits of a listed security's code, of which a spreadsheet drops the leading zeros.
CODE_WIDTHS = dict.fromkeys((*STOCKS, *BONDS, AssetKind.FUND), 6) | {AssetKind.CONNECT_STOCK: 5}


class Rating(Text):
    """Not a `Choice`, to which AA and AA- are one word."""

    def read(self, cell: str) -> str | None:
        rating = (Code().read(cell) or "").upper().replace(" ", "").replace("−", "-").removesuffix("SF")
        if rating in ("", "NR", "UNRATED", "无评级", "未评级"):
            return None
        if rating not in (*RATINGS, *SHORT_TERM_RATINGS):
            raise Unreadable(_("%(value)s is not a rating such as AAA, AA+ or A-1.") % {"value": shown(cell)})
        return rating

    def read_clean(self, cells: Any) -> None:
        return None


def _fact(name: str, kind: Any, *aliases: str) -> Column:
    return Column(name, kind, aliases, required=False)


# The first alias is the template's Chinese header.
COLUMNS = (
    Column("kind", Choice(KINDS), ("资产类别", "类别", "资产类型", "证券类别", "品种", "type", "asset type")),
    _fact("code", Code(), "证券代码", "代码", "债券代码", "股票代码", "security code"),
    _fact("name", Text(), "证券名称", "名称", "证券简称", "债券名称", "股票名称", "security name"),
    Column("value", Amount(sign="not negative"), ("市值", "公允价值", "金额", "market value", "fair value", "amount")),
    _fact("quantity", Amount(sign="not negative"), "数量", "持仓数量", "张", "股"),
    _fact("issuer", Text(), "发行人", "发行主体", "存款银行", "原始权益人"),
    _fact("industry", Text(), "行业", "所属行业"),
    _fact("rating", Rating(), "债项评级", "评级", "信用评级"),
    _fact("issuer_rating", Rating(), "主体评级", "发行人评级"),
    _fact("matures_on", Date(), "到期日", "到期日期", "maturity", "maturity date"),
    _fact("resets_on", Date(), "利率调整日", "下一利率调整日", "reset date"),
    _fact("is_illiquid", Choice(YES_OR_NO), "流动性受限", "是否流动性受限", "illiquid"),
    _fact("is_custodian_bank", Choice(YES_OR_NO), "托管资格", "是否具有托管资格", "custodian bank"),
    _fact("issue_size", Amount(), "发行数量", "发行总量"),
    _fact("tradable_shares", Amount(), "可流通股数", "流通股本"),
    _fact("originator_size", Amount(), "原始权益人发行总量"),
    _fact("issuer_net_assets", Amount(), "银行净资产", "发行人净资产"),
)


@dataclass(frozen=True)
class HoldingsFile:
    """`ignored` are the headers that name no column."""

    lines: list[Holding]
    total_assets: Decimal
    net_assets: Decimal
    shadow_net_assets: Decimal | None
    ignored: list[str]


def read_holdings(source: BinaryIO, name: str, fund: str, day: date) -> HoldingsFile:
    """Refuses the file whole. One that states its fund or its day must state these."""
    report = Report()
    table = Table(source, name, report, max_rows=MAX_LINES)
    stated = (
        _fact(
            "fund", KnownCode([fund], unknown=_("%(value)s is not the fund that was chosen.")), "基金代码", "fund code"
        ),
        _fact("date", Date(), "日期", "估值日期", "持仓日期", "day"),
    )
    lines = []
    totals: dict[str, tuple[int, Decimal]] = {}
    for number, *cells, _fund, dated in table.rows((*COLUMNS, *stated)):
        row = {column.name: cell for column, cell in zip(COLUMNS, cells, strict=True) if cell is not None}
        if dated and dated != day:
            table.problem(number, "date", _("This is not the day that was chosen, %(day)s.") % {"day": day})
        if row["kind"] in AssetKind.values:
            lines.append(_holding(row))
        elif row["kind"] in totals:
            table.problem(number, "kind", _("Line %(line)s gives this already.") % {"line": totals[row["kind"]][0]})
        else:
            totals[row["kind"]] = number, row["value"]
    # A row that could not be read would make every sum wrong too.
    report.refuse_if_any()
    _check_totals(table, lines, totals)
    report.refuse_if_any()
    shadow = totals[SHADOW][1] if SHADOW in totals else None
    return HoldingsFile(lines, totals[TOTAL][1], totals[NET][1], shadow, table.ignored)


def _holding(row: dict[str, Any]) -> Holding:
    row = {name: cell for name, cell in row.items() if str(cell).casefold() not in PLACEHOLDERS}
    row |= {name: row[name] == "yes" for name in ("is_illiquid", "is_custodian_bank") if name in row}
    line = Holding(**row)
    if line.code.isdigit():
        line.code = line.code.zfill(CODE_WIDTHS.get(line.kind, 0))
    line.name = line.name or line.code or KINDS[line.kind][0]
    return line


def _check_totals(table: Table, lines: list[Holding], totals: dict[str, tuple[int, Decimal]]) -> None:
    """The stated total is what shows that no line was lost or repeated."""
    for kind in (TOTAL, NET):
        if kind not in totals:
            cause = _("Add a row of the kind %(kind)s (%(chinese)s), with its value.")
            table.problem(None, "kind", cause % {"kind": kind, "chinese": KINDS[kind][0]})
    for number, value in totals.values():
        if not value:
            table.problem(number, "value", _("%(value)s must be above zero.") % {"value": value})
    if TOTAL in totals and NET in totals:
        (total_line, total), (net_line, net) = totals[TOTAL], totals[NET]
        if (summed := sum((line.value for line in lines if line.kind in ASSETS), ZERO)) != total:
            cause = _("The assets in the file add up to %(sum)s, which differs from this by %(gap)s.")
            table.problem(total_line, "value", cause % {"sum": f"{summed:,.2f}", "gap": f"{abs(summed - total):,.2f}"})
        if net > total:
            table.problem(net_line, "value", _("Net assets can’t be more than total assets."))
