from collections import Counter
from datetime import date, datetime

from core import clock
from core.models import User
from funds.models import Notice
from mingce.demo import BUSINESS_DATE, notices
from registry.disclosure.board import Board
from registry.models import Registrar
from registry.restrictions import restrict
from tests.office import Office


def test_the_demo_meets_its_duties_on_time_and_leaves_a_few(db, settings):
    settings.DEMO, now = True, datetime(2025, 6, 18, 10, tzinfo=clock.BEIJING)
    clock.set_demo_time(now)
    Office()
    Registrar.objects.update(first_day=date(2025, 3, 31))
    for fund, day in (("006519", 10), ("013799", 12)):
        restrict(fund, "no_conversion", date(2025, 6, day), date(2025, 7, 31))
    for role in ("publisher", "reviewer"):
        User.objects.create_user(role, roles=[role])
    notices.meet_duties(BUSINESS_DATE)
    duties = [duty for duty in Board(BUSINESS_DATE).duties() if duty.key]
    states = Counter(duty.state for duty in duties)
    assert (states["late"], states["soon"], clock.now()) == (1, 3, now)
    done = [duty for duty in duties if duty.state == "done"]
    assert {duty.kind for duty in done} == {"quarterly", "opening", "restriction"}
    assert [duty.notice.published_at.date() for duty in done] == [duty.due_on for duty in done]
    assert all(notice.title.startswith("【模拟】") for notice in Notice.objects.published())
    assert not any(user.has_usable_password() for user in User.objects.filter(username__startswith="custodian-"))
