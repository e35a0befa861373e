"""A meeting of a fund with 6,000,000.00 votes, driven through the real operations."""

from datetime import date, datetime, time

from core import clock
from core.approvals import approve, propose
from funds.models import Notice
from funds.notices.review import send_for_review
from registry.changes.meetings import CallMeeting, DecideMeeting
from registry.disclosure.drafts import draft_notices
from registry.models import Meeting
from registry.rare.meetings.ballots import enter_ballot, vote
from registry.rare.meetings.calling import Call
from registry.rare.meetings.stages import notice_key
from registry.rare.meetings.tally import tally_of
from tests.office import FIRST_DAY, Office
from tests.web.cast import person

FUND, HELD_ON = "015008", date(2025, 7, 9)  # 30 days after the first day.
ITEMS = [("End the contract", True), ("Change the *scope*", False)]
# With the 1,000,000 each of W1, W2 and W3.
LOTS = [
    ("1", "015008", "600000"),
    ("1", "015009", "400000"),
    ("2", "015009", "999999.99"),
    ("3", "015008", "0.01"),
    ("4", "015008", "1000000"),
]


class Assembly:
    def __init__(self, monkeypatch, office=None):
        self.today = FIRST_DAY
        monkeypatch.setattr(clock, "now", lambda: datetime.combine(self.today, time(10), clock.BEIJING))
        self.office = office or Office(*LOTS)
        self.operator, self.reviewer, self.publisher = map(person, ("operator", "reviewer", "publisher"))
        self.holders = {}

    def put_through(self, change):
        approve(propose(change, self.operator).pk, self.reviewer)

    def call(self, **more):
        values = {"fund": FUND, "record_on": self.today, "held_on": HELD_ON, "items": ITEMS, "arrangements": "By post"}
        self.put_through(CallMeeting(Call(**values | more)))
        self.meeting = Meeting.objects.latest("id")
        return self.meeting

    def drafted(self, about):
        draft_notices(self.today)
        return Notice.objects.get(event=notice_key(self.meeting, about))

    def publish(self, about):
        notice = self.drafted(about)
        approve(send_for_review(notice.pk, notice.revision, self.publisher)[0].pk, self.reviewer)
        return notice

    def clear(self):
        self.office.clear()
        self.today = self.office.day

    def open_voting(self, **more):
        self.call(**more)
        self.publish("call")
        self.clear()
        return self.meeting

    def vote(self, account, choices):
        if account not in self.holders:
            self.holders[account] = person("investor", account=account)
        return vote(self.meeting.pk, choices.split(), self.holders[account], self.today)

    def paper(self, account, choices, **more):
        more = {"received_on": self.today, "reference": f"P{self.meeting.ballots.count()}", **more}
        return enter_ballot(self.meeting.pk, account, choices.split(), self.operator, self.today, **more)

    def decide(self):
        self.today = max(self.today, date.fromordinal(self.meeting.held_on.toordinal() + 1))
        self.put_through(DecideMeeting(self.meeting.pk, tally_of(self.meeting)))
        self.meeting.refresh_from_db()
        return tally_of(self.meeting)
