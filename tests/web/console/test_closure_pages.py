from datetime import date

from core import clock
from registry.models import CalendarRevision
from registry.rare.closures.wording import explanation
from tests.web.cast import signed_in, text_of

MOVE = {"what": "Last day for paying money to holders", "fund": "", "before": "2025-06-20", "after": "2025-06-23"}


def test_moves_that_read_alike_are_one_row_for_staff_and_one_line_for_a_holder(register, english):
    moves = [{**MOVE, "count": 1, "amount": "5.83"}, {**MOVE, "count": 2, "amount": "1977.66"}]
    when = {"year": 2025, "is_new_year": False, "made_on": date(2025, 6, 9), "made_at": clock.wall_time()}
    made = CalendarRevision.objects.create(**when, closed=[], opened=[], moves=moves)
    page = text_of(signed_in("auditor").get(f"/console/calendar/changes/{made.pk}/"))
    assert "2025-06-20 2025-06-23 3 1,983.49" in page
    told = explanation({"closed": ["2025-06-20"], "opened": [], "moves": [{**MOVE, "rejects": False}] * 2})
    assert told.count("moves from") == 1
