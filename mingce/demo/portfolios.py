"""Simulated holdings: a quarter's end for its report, and a week in which a shrinking fund passes one limit."""

from datetime import date, timedelta
from decimal import Decimal

from core.models import User
from core.money import r2
from core.roles import Role
from custody.models import Holding
from custody.supervision.holdings_file import HoldingsFile
from custody.supervision.importing import import_holdings
from funds.models import Fund
from funds.operations import load_calendar

QUARTER_END = date(2025, 3, 31)
# Net assets on each of the last working days, over those on the latest. The bonds stay as they are.
SHRINKING = ("1.07", "1.06", "1.04", "1.01", "1")
# Each bond's kind, its issuer and its part of the latest net assets. The first passes 10% as the fund shrinks.
BONDS = (
    ("medium-term-note", "甲能源", "0.103"),
    ("medium-term-note", "乙交投", "0.091"),
    ("medium-term-note", "丙港务", "0.087"),
    ("medium-term-note", "丁水务", "0.078"),
    ("short-term-note", "戊电力", "0.089"),
    ("short-term-note", "己建设", "0.074"),
    ("financial", "庚银行", "0.093"),
    ("financial", "辛租赁", "0.085"),
    ("corporate", "壬高速", "0.082"),
    ("policy-bank", "政策银行", "0.168"),
    ("treasury", "国债", "0.090"),
    ("ncd", "癸银行", "0.040"),
)


def play(code: str, today: date) -> None:
    """Before the quarter's report is published, since that fixes its tables."""
    fund, operator = Fund.objects.get(code=code), User.objects.get(username=Role.OPERATOR)
    calendar = load_calendar()
    days = calendar.working_days(today - timedelta(days=20), calendar.before(today))[-len(SHRINKING) :]
    close = fund.closes.filter(day__lte=days[-1]).latest("day")
    size = r2(close.net_assets or close.shares)
    for day, factor in ((QUARTER_END, SHRINKING[0]), *zip(days, SHRINKING, strict=True)):
        import_holdings(fund, day, _holdings(size, r2(size * Decimal(factor)), today), f"模拟持仓-{day}.csv", operator)


def _holdings(size: Decimal, net_assets: Decimal, today: date) -> HoldingsFile:
    lines = [
        Holding(
            kind=kind,
            code=f"SIM{number:03}",
            name=f"模拟{issuer}{number:02}",
            issuer=f"模拟{issuer}",
            value=r2(size * Decimal(part)),
            quantity=size * Decimal(part) // 101,
            rating="AAA",
            issuer_rating="AAA",
            matures_on=today + timedelta(days=60 + 17 * number),
            is_illiquid=False,
            issue_size=size,
        )
        for number, (kind, issuer, part) in enumerate(BONDS, start=1)
    ]
    borrowed = r2(size / 10)
    cash = net_assets + borrowed - sum(line.value for line in lines)
    lines += [
        Holding(kind="cash", name="模拟活期存款", value=cash),
        Holding(kind="repo", name="模拟正回购", value=borrowed),
    ]
    return HoldingsFile(lines, net_assets + borrowed, net_assets, None, [])
