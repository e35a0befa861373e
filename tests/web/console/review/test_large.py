from datetime import date
from decimal import Decimal

import pytest
from django.utils import translation

from core.approvals import approve
from core.models import Approval
from core.problems import Refused
from funds.models import Restriction
from funds.operations import load_calendar
from registry.clearing import decide, run_trial
from registry.intake import take_in
from registry.models import Confirmation, Decision
from tests.office import Office
from tests.web.cast import link, text_of
from tests.web.console.review.steps import exported, href, queries_for, trial, url
from web.console.day.standing import Standing
from web.console.review.warning import early_warnings

FUND = "006519"


@pytest.fixture
def office(db):
    """The base is 4,000,000 shares. 1,000,000 are asked out, and 50,000 come in at a NAV of 2."""
    office = Office(("1", "006520", "600000"), ("2", "006520", "400000"))
    office.apply("W1", "redeem", FUND, "700000")
    office.apply("1", "redeem", "006520", "200000", if_large="cancel")
    office.apply("2", "convert", "006520", "100000", to_class="020986")
    office.apply("3", "purchase", "006520", "100000")
    return office


@pytest.fixture
def run(office):
    return trial(office, nav="2")


def effects(client, run, percentage=""):
    columns = client.get(url("large-choices", run.pk, FUND), {"percentage": percentage}).context["columns"]
    return {each["name"]: (*each["effect"][:5], each["cash"]) for each in columns}


def choose(client, run, choice, **more):
    day = run.large_days.get()
    shown = {"base": day.base, "net_redemption": day.net_redemption, "requested": day.requested, "percentage": "15"}
    return client.post(url("large-decision", run.pk, FUND), {**shown, "choice": choice, **more})


def approve_it(reviewer):
    approve(Approval.objects.get(state="waiting").pk, reviewer.user)


def next_day(office):
    decide(FUND, office.day, accept=Decimal("0.10"), defer_holder_excess=False)
    office.clear()
    office.apply("W2", "redeem", FUND, "500000")
    return trial(office)


def test_the_page_gives_the_days_figures_and_the_largest_accounts(run, reviewer):
    text = text_of(reviewer.get(url("large", run.pk, FUND)))
    assert "4,000,000.00 Shares asked out 1,000,000.00 Shares coming in 50,000.00 Net redemption 950,000.00" in text
    assert "23.75%" in text
    assert "Large days in a row 1" in text
    text = text_of(reviewer.get(url("large-holders", run.pk, FUND)))
    assert "W1 Test W1 700,000.00 17.50% 1 Test 1 200,000.00 5.00% 2 Test 2 100,000.00 2.50%" in text
    assert "W3 Test W3 1,000,000.00 25.00% 1 Test 1 600,000.00 15.00%" in text
    assert reviewer.get(url("large", run.pk, "015008")).status_code == 404


def test_the_choices_stand_side_by_side(run, reviewer):
    assert effects(reviewer, run, "14") == {
        # Accepted, the ratio, deferred, lapsed, accounts cut, cash.
        "all": (1_000_000, 1, 0, 0, 0, 2_000_000),
        "excess": (700_000, Decimal("0.7"), 300_000, 0, 1, 1_400_000),
        "part": (560_000, Decimal("0.56"), 308_000, 132_000, 3, 1_120_000),
        "excess_part": (560_000, Decimal("0.56"), 380_000, 60_000, 3, 1_120_000),
    }
    whole = reviewer.get(url("large", run.pk, FUND), {"percentage": "14"})
    assert "W1 380,000.00 1 40,000.00 2 20,000.00" in text_of(whole)
    assert "Propose the decision" not in whole.text


@pytest.mark.parametrize("percentage", ["9.99", "100.01", "-1", "NaN", "1e999", "ten", "10.0000001"])
def test_a_percentage_outside_the_rules_is_refused(run, operator, percentage):
    assert "columns" not in operator.get(url("large-choices", run.pk, FUND), {"percentage": percentage}).context
    assert "notice error" in choose(operator, run, "part", percentage=percentage).text
    assert not Approval.objects.exists()


@pytest.mark.parametrize("choice", ["all", "excess", "part", "excess_part"])
def test_the_run_does_what_was_shown_once_a_second_person_approves(office, run, operator, reviewer, choice):
    shown = effects(operator, run, "13.37")
    listed = exported(operator, f"{url('large-cuts', run.pk, FUND)}?choice={choice}&percentage=13.37")
    response = choose(operator, run, choice, percentage="13.37")
    assert response.url == url("approval", Approval.objects.get().pk)
    assert not Decision.objects.exists()
    assert "waits for a reviewer" in operator.get(url("large", run.pk, FUND)).text
    approve_it(reviewer)
    assert Decision.objects.get().requested == 1_000_000

    assert run_trial(office.day).state == "staged"
    assert run.large_days.get().accepted == shown[choice][0]
    cut = Confirmation.with_drafts.of(run.pk).filter(status="partial")
    assert {(row[0], row[5], row[6]) for row in listed} == {
        (row.account, str(row.shares), str(row.deferred or "")) for row in cut
    }


def test_the_approver_is_led_to_the_figures(run, operator, reviewer):
    page = reviewer.get(choose(operator, run, "all").url)
    assert f'href="{url("large", run.pk, FUND)}">See the figures' in page.text


def test_a_decision_can_be_replaced_until_the_run_is_posted(office, operator, reviewer):
    decide(FUND, office.day, accept=Decimal("0.10"), defer_holder_excess=True)
    run = trial(office, nav="2")
    assert effects(operator, run, "14")["part"] == (560_000, Decimal("0.56"), 308_000, 132_000, 3, 1_120_000)
    choose(operator, run, "all")
    assert ["Part of the base to accept", "10%", "Accept all", True] in Approval.objects.get().lines
    approve_it(reviewer)
    assert run_trial(office.day).large_days.get().accepted == 1_000_000


@pytest.mark.parametrize("tried_again", [False, True])
@pytest.mark.parametrize("business", ["redeem", "purchase"])
def test_approval_is_refused_once_the_figures_have_moved(office, run, operator, reviewer, business, tried_again):
    choose(operator, run, "part")
    office.apply("W2", business, FUND, "10")
    if tried_again:
        trial(office, nav="2")
    with translation.override("en"), pytest.raises(Refused, match="changed since"):
        approve_it(reviewer)
    assert not Decision.objects.exists()


def test_a_form_left_open_proposes_nothing_on_other_figures(office, run, operator):
    office.apply("W2", "redeem", FUND, "10")
    trial(office, nav="2")
    assert "figures have moved" in text_of(choose(operator, run, "part"))
    assert "Choose one of the columns" in text_of(choose(operator, run, ""))
    assert not Approval.objects.exists()


def test_a_fresh_trial_with_the_same_figures_keeps_the_proposal_good(office, run, operator, reviewer):
    choose(operator, run, "part")
    office.apply("4", "purchase", "015009", "10")
    trial(office, nav="2")
    approve_it(reviewer)
    assert Decision.objects.get().accept == Decimal("0.15")


def test_the_first_large_day_offers_no_delay_and_refuses_one(run, operator):
    page = operator.get(url("large", run.pk, FUND), {"percentage": ""})
    assert "Propose the decision" in page.text
    assert "Suspend redemptions" not in page.text
    assert "Delay of payment" not in page.text
    assert "only from the second large-redemption day" in text_of(choose(operator, run, "all", payment_delay=5))
    assert not Approval.objects.exists()


def test_the_second_large_day_offers_delay_and_suspension(office, operator, reviewer):
    run = next_day(office)
    page = operator.get(url("large", run.pk, FUND), {"percentage": ""})
    assert "Large days in a row 2" in text_of(page)
    assert "No delay: due by 2025-06-19" in page.text
    assert "By 20 working days: due by 2025-07-17" in page.text
    assert href(page, "Suspend redemptions") == f"{url('new-restriction')}?fund={FUND}&kind=no_redemption"
    assert "at most 20 working days" in text_of(choose(operator, run, "all", payment_delay=21))
    choose(operator, run, "all", payment_delay=20)
    approve_it(reviewer)
    assert Decision.objects.get(trade_date=office.day).payment_delay == 20
    assert "Payment due by 2025-07-17" in text_of(reviewer.get(url("large", run.pk, FUND)))
    office.clear()
    first, second = (url("working", row.pk) for row in Confirmation.objects.filter(account="W1").order_by("id"))
    assert "The money is due by 2025-06-18." in reviewer.get(first).text
    assert "The money is due by 2025-07-17." in reviewer.get(second).text


def test_a_quiet_day_ends_the_row(office, operator):
    decide(FUND, office.day, accept=None, defer_holder_excess=False)
    office.clear()
    office.clear()
    office.apply("W2", "redeem", FUND, "500000")
    assert "Large days in a row 1" in text_of(operator.get(url("large", trial(office).pk, FUND)))


def test_each_deferral_shows_how_long_it_has_waited(office, reviewer):
    next_day(office)
    run = next_day(office)
    page = reviewer.get(url("large-holders", run.pk, FUND))
    assert [wait[:3] for wait in page.context["waits"]] == [(date(2025, 6, 9), 2, 1), (date(2025, 6, 10), 1, 1)]
    assert sum(wait.shares for wait in page.context["waits"]) == 520_000
    rows = reviewer.get(href(page, "1"))
    assert len(rows.context["rows"]) == 1
    assert "Since 2025-06-09; working days: 2" in text_of(rows)


def test_the_cuts_page_and_the_pages_cost_a_fixed_number_of_queries(office, run, operator):
    names = ("large", "large-choices", "large-holders")
    few = [queries_for(operator, url(name, run.pk, FUND)) for name in names]
    take_in([office.submission("W3", "redeem", FUND, "100") for _ in range(60)])
    run = trial(office)
    assert [queries_for(operator, url(name, run.pk, FUND)) for name in names] == few
    first = operator.get(url("large-cuts", run.pk, FUND), {"choice": "part"})
    second = operator.get(link(first, "next"))
    assert [len(page.context["page"]["rows"]) for page in (first, second)] == [50, 13]
    assert operator.get(link(second, "prev")).context["page"] == first.context["page"]
    assert len(exported(operator, f"{url('large-cuts', run.pk, FUND)}?choice=part&account=W3")) == 60


def warned(office):
    return [(each.fund.code, each.net_redemption, each.is_large) for each in early_warnings(Standing(load_calendar()))]


def test_the_early_warning_starts_at_four_fifths_of_the_threshold(db):
    office = Office()
    office.clear(nav="2")
    office.apply("W1", "redeem", "020985", "239999.99")
    assert warned(office) == []
    office.apply("W2", "redeem", "020985", "0.01")
    assert warned(office) == [("020985", 240_000, False)]
    office.apply("W2", "convert", "020985", "100000", to_class="006520")
    office.apply("W2", "convert", "020985", "100000", to_class="nothing")
    assert warned(office) == [("020985", 340_000, True)]
    office.apply("1", "purchase", "020986", "20000")
    office.apply("W1", "convert", "040038", "60000", to_class="020986")
    assert warned(office) == [("020985", 300_000, False)]
    Restriction.objects.create(fund_id="020985", kind="no_redemption", starts_on=office.day, ends_on=office.day)
    assert warned(office) == []


def test_the_early_warning_counts_deferrals_and_gives_way_to_a_trial(office, reviewer):
    day = office.day
    decide(FUND, day, accept=Decimal("0.10"), defer_holder_excess=False)
    office.clear()
    assert early_warnings(Standing(load_calendar(), day)) == []
    assert warned(office) == [(FUND, 420_000, True)]
    assert "An estimate at the latest NAVs" in reviewer.get(url("day")).text
    trial(office)
    assert warned(office) == []
