"""How soon a custodian can be held to an instruction."""

from datetime import date, datetime, time, timedelta

from core.clock import BEIJING
from funds.calendar import Calendar

NOTICE = timedelta(hours=2)
CLOSING = time(17)
WORKING_HOURS = ((time(9), time(11, 30)), (time(13), CLOSING))


def earliest_arrival(signed_at: datetime, cut_off: time, calendar: Calendar) -> datetime:
    """Two working hours after signing. From the cut-off on, nothing more arrives that day."""
    signed_at = signed_at.astimezone(BEIJING)
    day, left = calendar.on_or_after(signed_at.date()), NOTICE
    while True:
        for opens, closes in WORKING_HOURS:
            start, end = max(_at(day, opens), signed_at), _at(day, closes)
            if start + left <= end:
                is_cut_off = signed_at >= _at(day, cut_off)
                return _at(calendar.after(day), WORKING_HOURS[0][0]) if is_cut_off else start + left
            left -= max(end - start, timedelta())
        day = calendar.after(day)


def _at(day: date, moment: time) -> datetime:
    return datetime.combine(day, moment, BEIJING)
