"""What happens in the demo. A scene is a module whose `play(day)` is called once a trade date, before its run."""

from datetime import datetime

from funds.calendar import Calendar
from mingce.demo.day import Day
from mingce.demo.scenes import (
    accounts,
    business,
    class_changes,
    dividends,
    everyday,
    exchange,
    investor,
    large_redemptions,
    mistakes,
    offering,
    plans,
    review,
)
from registry.intake import take_in
from registry.submissions import Submission

SCENES = (
    offering,
    everyday,
    mistakes,
    dividends,
    large_redemptions,
    investor,
    plans,
    accounts,
    business,
    review,
    exchange,
    class_changes,
)


def play(now: datetime, calendar: Calendar) -> None:
    submissions: list[Submission] = []
    for scene in SCENES:
        scene.play(Day(now, calendar, scene.__name__, submissions))
    take_in(submissions)
