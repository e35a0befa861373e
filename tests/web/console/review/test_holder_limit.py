from datetime import date
from decimal import Decimal

import pytest

from core.approvals import approve
from core.models import Approval
from core.problems import Refused
from registry.clearing import decide
from registry.models import HolderRuling
from registry.review.holder_limit import cases_of
from tests.office import Office, outcomes_of
from tests.web.cast import text_of
from tests.web.console.review.steps import exported, queries_for, trial, url


@pytest.fixture
def office(db):
    return Office(("1", "006519", "9000000", date(2025, 5, 28)), *((each, "006520", "40000000") for each in "789"))


def rule(client, run, application, **fields):
    fields = {f"{application.pk}-{name}": value for name, value in {"reason": "Seed money", **fields}.items()}
    return client.post(url("holder-ruling", run.pk, application.pk), fields)


def test_a_case_shows_what_it_would_reach_and_the_most_that_fits(office, reviewer):
    office.apply("W1", "purchase", "020986", "4000000")
    office.apply("W2", "redeem", "020985", "100000")
    run = trial(office, nav="2")
    page = reviewer.get(url("holder-limit", run.pk))
    # The others keep 1,900,000 shares, so W1 may add less than 900,000.
    assert "Holding it would reach 3,000,000.00 Part of the fund 61.22%" in text_of(page)
    assert "The most under the limit ¥1,799,999.98" in text_of(page)
    assert "Propose the ruling" not in page.text
    assert exported(reviewer, url("holder-limit", run.pk))[0][4:8] == [
        "4000000.00",
        "3000000.00",
        "61.22%",
        "1799999.98",
    ]


@pytest.mark.parametrize("large", [False, True])
@pytest.mark.parametrize(
    ("order", "more"),
    [(("purchase", "020985"), {"discount": Decimal("0.1")}), (("convert", "006519"), {"to_class": "020985"})],
)
def test_the_most_is_what_a_run_would_just_let_through(office, order, more, large):
    office.apply("1", "convert", "006519", "1000", to_class="020986")
    if large:
        office.apply("W2", "redeem", "020985", "800000")
        decide("020985", office.day, accept=Decimal("0.1"), defer_holder_excess=False)
    too_much = office.apply("1", *order, "8000000", **more)
    [case] = cases_of(trial(office, nav="1.2345"))
    for quantity, cases in ((case.most + Decimal("0.01"), 1), (case.most, 0)):
        office.apply("1", "cancel", order[1], ref=too_much.serial)
        too_much = office.apply("1", *order, quantity, **more)
        assert len(cases_of(trial(office, nav="1.2345"))) == cases


def test_a_ruling_on_a_later_inflow_counts_the_earlier_one_that_it_would_let_through(office):
    office.apply("W1", "purchase", "020986", "1500000")
    office.apply("W1", "purchase", "020986", "500")
    earlier, later = cases_of(trial(office))
    assert (earlier.would_hold, earlier.most) == (2_500_000, Decimal("999999.99"))
    assert (later.would_hold, later.most) == (2_500_500, 0)


@pytest.mark.parametrize(
    ("fields", "outcome"),
    [
        ({"ruling": "part", "quantity": "90万"}, ("partial", "holder_limit", "900000.00")),
        ({"ruling": "waive", "quantity": "90万"}, ("confirmed", "", "4000000.00")),
    ],
)
def test_a_ruling_takes_effect_once_approved(office, operator, reviewer, fields, outcome):
    application = office.apply("W1", "purchase", "020986", "4000000")
    run = trial(office)
    assert rule(operator, run, application, **fields).url == url("approval", Approval.objects.get().pk)
    assert not HolderRuling.objects.exists()
    assert "waits for a reviewer" in operator.get(url("holder-limit", run.pk)).text
    approve(Approval.objects.get().pk, reviewer.user)
    run = office.clear()
    assert outcomes_of(application) == [outcome]
    text = text_of(operator.get(url("holder-limit", run.pk)))
    assert "Holding it would reach 5,000,000.00 Part of the fund 71.43%" in text
    assert "Seed money" in text
    assert "Propose the ruling" not in text
    assert "does not hold this application back" in text_of(rule(operator, run, application, ruling="waive"))


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"ruling": "waive", "reason": "  "}, "This field is required"),
        ({"ruling": "part"}, "Enter the part to confirm"),
        ({"ruling": "part", "quantity": "1000000"}, "At most 999,999.99 keeps the account under the limit"),
        ({"ruling": "part", "quantity": "0"}, "Enter a figure from 0.01"),
    ],
)
def test_a_bad_ruling_is_refused(office, operator, fields, message):
    application = office.apply("W1", "purchase", "020986", "4000000")
    assert message in text_of(rule(operator, trial(office), application, **fields))
    assert not Approval.objects.exists()


def test_approval_is_refused_once_the_fund_has_moved(office, operator, reviewer):
    application = office.apply("W1", "purchase", "020986", "4000000")
    rule(operator, trial(office), application, ruling="part", quantity="999999.99")
    office.apply("W2", "redeem", "020985", "10")
    for _ in range(2):
        with pytest.raises(Refused):
            approve(Approval.objects.get().pk, reviewer.user)
        trial(office)
    assert not HolderRuling.objects.exists()


def test_only_a_case_can_be_ruled_on_and_more_cases_cost_no_more_queries(office, operator):
    ordinary = office.apply("2", "purchase", "020986", "10")
    run = trial(office)
    assert "No inflow reaches the limit" in operator.get(url("holder-limit", run.pk)).text
    assert rule(operator, run, ordinary, ruling="waive").status_code == 404
    office.apply("W1", "purchase", "020986", "4000000")
    one = queries_for(operator, url("holder-limit", trial(office).pk))
    office.apply("1", "convert", "006519", "8000000", to_class="015009")
    office.apply("W2", "purchase", "013800", "4000000")
    run = trial(office)
    assert len(cases_of(run)) == 3
    assert queries_for(operator, url("holder-limit", run.pk)) == one
