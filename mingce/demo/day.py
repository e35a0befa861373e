"""What a scene is given."""

from datetime import datetime, time, timedelta
from random import Random
from typing import Any

from funds.calendar import Calendar
from registry.submissions import Submission

OPENING = time(9)
TIME_TO_CANCEL = timedelta(minutes=2)


class Day:
    """A trade date up to the moment `now`, and the applications that one scene makes on it."""

    def __init__(self, now: datetime, calendar: Calendar, scene: str, submissions: list[Submission]) -> None:
        self.date = now.date()
        self.calendar = calendar
        # Each scene has its own chance, so adding one leaves the others' draws as they were.
        self.random = Random(f"{scene} {self.date}")
        self._opens_at = datetime.combine(self.date, OPENING, now.tzinfo)
        self._seconds = (now - TIME_TO_CANCEL - self._opens_at).seconds
        self._submissions = submissions

    def apply(self, account: str, distributor: str, type: str, share_class: str, **details: Any) -> Submission:
        """Make an application at some time of the day. `details` are further fields of `Submission`."""
        made_at = self._opens_at + timedelta(seconds=self.random.randrange(self._seconds))
        return self._add(distributor, made_at, account, type, share_class, **details)

    def cancel(self, order: Submission) -> None:
        made_at = order.submitted_at + TIME_TO_CANCEL
        self._add(order.distributor, made_at, order.account, "cancel", order.share_class, ref=order.serial)

    def _add(self, distributor: str, *fields: Any, **details: Any) -> Submission:
        serial = f"SIM{self.date:%Y%m%d}{len(self._submissions) + 1:04d}"
        self._submissions.append(Submission(distributor, serial, *fields, **details))
        return self._submissions[-1]
