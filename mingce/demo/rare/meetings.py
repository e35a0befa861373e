"""A holders' meeting whose voting is open. Some ballots have come on paper, and the investor has yet to vote."""

from datetime import date, datetime, time, timedelta

from core import clock
from core.approvals import approve, propose
from core.models import DemoClock, User
from core.roles import Role
from funds.operations import load_calendar
from mingce.demo import notices
from mingce.demo.people import INVESTOR
from registry.changes.meetings import CallMeeting
from registry.models import Meeting
from registry.rare.meetings.ballots import enter_ballot
from registry.rare.meetings.calling import Call
from registry.rare.meetings.stages import notice_key
from registry.rare.meetings.votes import Electorate
from registry.reports.holders import HolderRegister

FUND = "015008"
ITEMS = [("（模拟）关于转换基金运作方式的议案", True), ("（模拟）关于调整投资范围的议案", False)]
ARRANGEMENTS = "（模拟）以通讯方式开会。纸质表决票和授权委托书请寄至模拟基金注册登记中心。"
PAPERS = [
    (["for", "for"], ""),
    (["for", "for"], "模拟银行"),
    (["against", "for"], ""),
    (["for", "unclear"], ""),
    (["for", "against"], "模拟证券"),
]


def play(today: date) -> None:
    operator, reviewer = (User.objects.get(username=role) for role in (Role.OPERATOR, Role.REVIEWER))
    now, record_on = DemoClock.objects.get().stands_at, load_calendar().before(today)
    clock.set_demo_time(datetime.combine(record_on, time(9), clock.BEIJING))
    call = Call(FUND, record_on, today + timedelta(days=37), ITEMS, ARRANGEMENTS)
    approve(propose(CallMeeting(call), operator).pk, reviewer)
    meeting = Meeting.objects.get(fund=FUND)
    notices.publish_drafted(notice_key(meeting, "call"), record_on)
    clock.set_demo_time(now)

    holders = HolderRegister(Electorate.of(meeting).classes, record_on).everyone()
    largest = sorted((each for each in holders if each.account != INVESTOR), key=lambda each: -each.shares)
    for number, (holder, (choices, proxy)) in enumerate(zip(largest, PAPERS, strict=False), 1):
        paper = f"模拟-{number:03}"
        enter_ballot(
            meeting.pk, holder.account, choices, operator, today, received_on=today, reference=paper, proxy=proxy
        )
