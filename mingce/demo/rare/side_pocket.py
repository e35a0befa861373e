"""A side pocket that waits for the reviewer, so that the fund is as it was until a visitor approves it."""

from datetime import date
from decimal import Decimal

from core.approvals import propose
from core.models import User
from core.money import ZERO, r2
from core.roles import Role
from funds.models import Nav
from registry.adjustments import adjustment_day
from registry.changes.side_pockets import OpenSidePocket
from registry.models import ClassTotal

FUND, PART_SET_APART = "006519", Decimal("0.04")


def play(today: date) -> None:
    totals = ClassTotal.objects.filter(share_class__fund=FUND, shares__gt=0)
    navs = Nav.objects.filter(day__lt=today).exclude(verified_at=None)
    net_assets = sum((r2(each.shares * navs.filter(share_class=each.pk).latest("day").nav) for each in totals), ZERO)
    change = OpenSidePocket(
        FUND,
        adjustment_day(),
        {each.pk: f"9{each.pk[1:]}" for each in totals},
        assets="模拟：某信用债未能按期付息，已停牌，无可参考的活跃市场价格",
        grounds="模拟：存在潜在大额赎回，已与基金托管人协商一致，并咨询会计师事务所意见",
        book_value=r2(net_assets * PART_SET_APART),
        net_assets=net_assets,
    )
    propose(change, User.objects.get(username=Role.OPERATOR), "模拟：请在当日净值复核前审批")
