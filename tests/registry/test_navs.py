from datetime import date, datetime
from decimal import Decimal as D

import pytest
from django.utils import translation

from core import clock
from core.models import AuditEvent, User
from core.problems import BadInput, Refused
from funds.models import DailyIncome, Fund, Nav
from funds.operations import load_calendar
from registry.clearing import current_run, keep_clearing, post_run, reverse_run, run_trial
from registry.models import Confirmation, Registrar
from registry.navs import enter_figures, figures_of, verify_figures
from tests.office import FIRST_DAY, Office

KEY = "015009-20250609"
FRIDAY = date(2025, 6, 13)


@pytest.fixture(autouse=True)
def office(db, monkeypatch):
    monkeypatch.setattr(clock, "now", lambda: datetime(2025, 6, 13, 18, tzinfo=clock.BEIJING))
    with translation.override("en"):
        yield Office()


@pytest.fixture
def publisher():
    return User.objects.create(username="publisher", roles=["publisher"])


@pytest.fixture
def custodian(office):
    return User.objects.create(username="bank", roles=["custodian"], custodian=Fund.objects.get(pk="015008").custodian)


def figure(key=KEY, day=FIRST_DAY):
    return next(each for each in figures_of(day, load_calendar()) if each.key == key)


def correct(text, publisher, custodian):
    enter_figures(FIRST_DAY, {KEY: text}, publisher)
    verify_figures(FIRST_DAY, {KEY: str(figure().value)}, custodian)


def test_a_friday_has_the_weekends_income_each_beside_the_day_before(office, publisher):
    for _ in range(4):
        office.clear(nav="1.2000", per_10k="0.5000")
    typed = {"040038-20250613": "0.4", "040038-20250614": "-0.1", "015009-20250613": "１．２０６"}
    assert enter_figures(FRIDAY, typed, publisher) == 3
    incomes = [each for each in figures_of(FRIDAY, load_calendar()) if each.share_class.code == "040038"]
    assert [(each.day.day, each.previous, each.change) for each in incomes] == [
        (13, D("0.5"), D("-0.1")),
        (14, D("0.4"), D("-0.5")),
        (15, D("-0.1"), None),
    ]
    assert figure("015009-20250613", FRIDAY).growth == D("0.005")


def test_a_run_waits_until_the_figure_is_verified(office, publisher, custodian):
    office.apply("1", "purchase", "015009", "1000")
    office.price()
    Nav.objects.filter(share_class="015009").delete()
    enter_figures(FIRST_DAY, {KEY: "1.25"}, publisher)
    keep_clearing()
    assert current_run().waits_for == [["nav", "015009", "2025-06-09"]]
    verify_figures(FIRST_DAY, {KEY: str(figure().value)}, custodian)
    keep_clearing()
    assert Confirmation.objects.get().shares == D("800")
    trail = AuditEvent.objects.filter(subject="015009").order_by("pk")
    assert [(event.username, event.action) for event in trail] == [
        ("publisher", "NAV entered"),
        ("bank", "NAV verified"),
    ]


def test_only_a_changed_figure_needs_verifying_again(publisher, custodian):
    correct("1.25", publisher, custodian)
    assert enter_figures(FIRST_DAY, {KEY: "1.2500"}, publisher) == 0
    assert figure().verified_at
    enter_figures(FIRST_DAY, {KEY: "1.2501"}, publisher)
    assert figure().verified_at is None


def test_a_figure_that_changed_meanwhile_is_not_verified_and_nor_are_the_others(publisher, custodian):
    enter_figures(FIRST_DAY, {"015008-20250609": "1.1", KEY: "1.25"}, publisher)
    seen = {key: str(figure(key).value) for key in ("015008-20250609", KEY)}
    enter_figures(FIRST_DAY, {KEY: "1.52"}, publisher)
    with pytest.raises(Refused, match="015009 for 2025-06-09 has changed since you saw it"):
        verify_figures(FIRST_DAY, seen, custodian)
    assert not Nav.objects.exclude(verified_at=None).exists()


@pytest.mark.parametrize(
    ("roles", "bank", "cause"),
    [(["custodian"], "Another bank", "custody"), (["reviewer"], None, "custody"), (None, None, "You entered")],
)
def test_who_may_not_verify(custodian, roles, bank, cause):
    both = User.objects.create(username="both", roles=["publisher", "custodian"], custodian=custodian.custodian)
    enter_figures(FIRST_DAY, {KEY: "1.25"}, both)
    other = roles and User.objects.create(username="other", roles=roles, custodian=bank or custodian.custodian)
    with pytest.raises(Refused, match=cause):
        verify_figures(FIRST_DAY, {KEY: str(figure().value)}, other or both)


@pytest.mark.parametrize(
    ("key", "text"),
    [(KEY, text) for text in ("0", "-1", "1,056", "1.12345", "1.123456789", "1000000", "NaN", "1e3", "")]
    + [("040038-20250609", "0.12345")],
)
def test_a_bad_figure_stores_nothing(publisher, key, text):
    with pytest.raises(BadInput) as refusal:
        enter_figures(FIRST_DAY, {"015008-20250609": "1.1", key: text}, publisher)
    assert [problem.field for problem in refusal.value.problems] == [key]
    assert not Nav.objects.exists()
    assert not DailyIncome.objects.exists()


def test_what_has_no_figure_is_refused(publisher, custodian):
    Fund.objects.filter(pk="020985").update(launch="failed")
    for day, key, cause in [
        (date(2025, 6, 16), "015009-20250616", "has not come yet"),
        (date(2025, 6, 8), "015009-20250608", "no such figure"),
        (FIRST_DAY, "020985-20250609", "no such figure"),
    ]:
        with pytest.raises(Refused, match=cause):
            enter_figures(day, {key: "1"}, publisher)
    with pytest.raises(Refused, match="Only an operator or a publisher"):
        enter_figures(FIRST_DAY, {KEY: "1"}, custodian)
    with pytest.raises(Refused, match="has changed"):
        verify_figures(FIRST_DAY, {KEY: "None"}, custodian)


def test_a_posted_figure_is_corrected_only_after_a_reversal(office, publisher, custodian):
    Registrar.objects.update(posts_by_itself=False)
    office.apply("1", "purchase", "015009", "1000")
    office.price()
    run = post_run(run_trial(FIRST_DAY).pk)
    with pytest.raises(BadInput, match="reverse the run first"):
        enter_figures(FIRST_DAY, {KEY: "1.25"}, publisher)
    reverse_run(run.pk)
    correct("1.25", publisher, custodian)
    post_run(run_trial(FIRST_DAY).pk)
    assert Confirmation.objects.get().shares == D("800")


def test_a_nav_that_the_run_did_without_can_follow_it(office, publisher, custodian):
    office.price()
    Nav.objects.filter(share_class="015009").delete()
    keep_clearing()
    assert office.day > FIRST_DAY
    correct("1.25", publisher, custodian)
    assert figure().verified_at
