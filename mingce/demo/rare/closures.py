"""A proposal to close a day at short notice. It waits for approval, and its page shows what would move."""

from datetime import date

from core.approvals import propose
from core.models import User
from core.roles import Role
from funds.operations import load_calendar
from registry.changes.business import CalendarChange


def play(today: date) -> None:
    calendar = load_calendar()
    day = calendar.after(today, 2)
    closures = sorted(str(each) for each in calendar.closures | {day} if each.year == day.year)
    propose(
        CalendarChange(day.year, closures), User.objects.get(username=Role.OPERATOR), "模拟：交易所通知临时休市一天"
    )
