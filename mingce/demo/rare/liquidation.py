"""A proposal to wind up the mixed fund waits for a reviewer. Until one approves it, nothing changes."""

from datetime import date

from core.approvals import propose
from core.models import User
from core.roles import Role
from funds.operations import load_calendar
from registry.changes.liquidation import StartLiquidation
from registry.models import Liquidation

FUND, WORKING_DAYS_AHEAD = "020985", 5


def play(today: date) -> None:
    last_day = load_calendar().after(today, WORKING_DAYS_AHEAD)
    change = StartLiquidation(FUND, Liquidation.Ground.CONTRACT.value, last_day)
    propose(change, User.objects.get(username=Role.OPERATOR), "模拟：演示基金清盘流程")
