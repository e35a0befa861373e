from contextlib import closing
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
from django.db import connection

from core import clock
from core.problems import BadInput
from registry.intake import take_in
from registry.locks import TRADE_DATE
from registry.models import Agreement, Application, Arrival
from tests.office import FIRST_DAY, Office

pytestmark = pytest.mark.django_db


@pytest.fixture
def office():
    return Office()


def problems_of(*submissions):
    with pytest.raises(BadInput) as refusal:
        take_in(submissions, "day.csv")
    return [(problem.line, problem.field) for problem in refusal.value.problems]


@pytest.mark.parametrize(
    ("moment", "trade_date"), [((6, 59, 59), date(2025, 6, 13)), ((7, 0, 0), date(2025, 6, 16))], ids=["open", "closed"]
)
def test_the_close_is_in_beijing_time(office, moment, trade_date):
    placed = office.apply("1", "purchase", "015008", "10", submitted_at=datetime(2025, 6, 13, *moment, tzinfo=UTC))
    assert placed.trade_date == trade_date


def test_a_batch_with_faults_is_refused_whole_with_each_of_them(office):
    assert problems_of(
        office.submission("1", "purchase", "015008", "10", line=2),
        office.submission("1", "purchase", "015008", "0", line=3),
        office.submission("1", "redeem", "015008", "1.005", line=4),
        office.submission("1", "convert", "015008", "1", line=5),
        office.submission("=1+1", "purchase", "015008", "NaN", line=6),
        office.submission("1\t2", "forced_redeem", "015008", line=7),
        office.submission("1", "purchase", "015008", "10", discount=Decimal(2), line=8),
        office.submission("1", "purchase", "015008", "10", distributor="999", line=9),
    ) == [
        (3, "amount"),
        (4, "shares"),
        (5, "to_class"),
        (6, "account"),
        (6, "amount"),
        (7, "account"),
        (7, "type"),
        (8, "discount"),
        (9, "distributor"),
    ]
    assert not Application.objects.exists()


def test_sending_an_application_again_changes_nothing_even_after_its_run(office):
    order = office.submission("1", "purchase", "015008", "10")
    assert take_in([order, order]) == (1, 1)
    office.clear()
    assert take_in([order._replace(amount=Decimal("10.00"), discount=Decimal(1))]) == (0, 1)


def test_a_reused_id_is_refused_naming_the_field_that_differs(office):
    order = office.submission("1", "purchase", "015008", "10", line=2)
    assert problems_of(order, order._replace(share_class="015009", line=3)) == [(3, "class")]
    take_in([order])
    assert problems_of(order._replace(amount=Decimal(11))) == [(2, "amount")]


def test_an_application_for_a_posted_day_is_refused(office):
    late = office.submission("1", "purchase", "015008", "10", line=2)
    office.clear()
    assert problems_of(late) == [(2, "submitted_at")]


def test_a_repeat_is_not_held_to_what_the_registrar_filled_in(office):
    orders = [office.submission("1", kind, "015008", "10") for kind in ("purchase", "subscribe")]
    take_in(orders)
    Agreement.objects.create(distributor_id="000", share_class_id="015008", discount="0.1")
    Application.objects.filter(type="subscribe").update(interest="0.02")
    assert take_in(orders) == (0, 2)
    assert problems_of(orders[0]._replace(discount=Decimal("0.1"))) == [(None, "discount")]


def test_closing_intake_has_to_wait_from_the_first_row_of_a_file(office):
    order, held = office.submission("1", "purchase", "015008", "10"), []

    def file():
        with closing(connection.copy()) as other, other.cursor() as cursor:
            cursor.execute("SELECT pg_try_advisory_xact_lock(%s, %s)", [TRADE_DATE, FIRST_DAY.toordinal()])
            held.append(not cursor.fetchone()[0])
        yield order

    take_in(file())
    assert held == [True]


@pytest.mark.parametrize("is_demo", [True, False])
def test_the_time_of_arrival_is_the_real_one_but_in_the_demo(settings, is_demo):
    settings.DEMO, office = is_demo, Office()
    first, second = (office.submission(account, "purchase", "015008", "10") for account in "12")
    # The second batch has a repeat, and so goes in by the other way.
    for batch in ([first], [first, second]):
        take_in(batch)
        arrived = Arrival.objects.get().last_received_at
        if is_demo:
            assert arrived == datetime(2025, 6, 9, 10, tzinfo=clock.BEIJING)
        else:
            assert abs(clock.wall_time() - arrived).total_seconds() < 600
