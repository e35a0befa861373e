"""`keep_clearing` stands in for the worker here. The browser test has a real one."""

import html
import re
from datetime import date
from decimal import Decimal as D

import pytest

from core.approvals import approve, decline
from core.models import Approval, AuditEvent
from core.problems import Refused
from funds.models import CalendarYear
from funds.operations import record_navs
from registry.clearing import current_run, decide, keep_clearing
from registry.ledger import fund_shares
from registry.models import Distributor, Registrar, Run
from registry.verify import verify
from tests.registry.clearing.test_holds import freeze
from tests.web.cast import person, signed_in, text_of

MONDAY = date(2025, 6, 9)
PAGE = "/console/?day=2025-06-09"
NEXT_MORNING = "2025-06-10 09:00"


def steps(client):
    return " ".join(client.get(PAGE).context["day"].steps.values())


def press(client, action, **fields):
    return client.post(f"/console/day/{action}/", {"day": MONDAY, **fields}, follow=True)


def on_run(client, run, action, reason="As agreed"):
    return client.post(f"/console/runs/{run.pk}/{action}/", {"reason": reason}, follow=True)


def state_of(run):
    return Run.objects.get(pk=run.pk).state


def approve_latest():
    approve(Approval.objects.latest("pk").pk, person("reviewer"))
    keep_clearing()


@pytest.fixture
def staged(register, set_time):
    """A day without exceptions, at a registrar where nothing posts by itself."""
    Registrar.objects.update(posts_by_itself=False)
    register.apply("1", "purchase", "015009", "1000")
    register.price()
    set_time(NEXT_MORNING)
    keep_clearing()
    return current_run()


@pytest.fixture
def large(register, set_time):
    register.apply("W1", "redeem", "015008", "600300")
    register.price()
    decide("015008", MONDAY, accept=D("0.125"), defer_holder_excess=False)
    set_time(NEXT_MORNING)
    keep_clearing()
    return current_run()


@pytest.fixture
def posted(staged, operator):
    on_run(operator, staged, "post")
    keep_clearing()
    return staged


def test_what_has_come_in_is_shown_by_distributor(register, operator):
    Distributor.objects.create(code="002", name="Silent")
    register.apply("1", "purchase", "015008", "400000")
    register.apply("2", "purchase", "015009", "0.50")
    register.apply("1", "redeem", "015008", "150")
    register.apply("2", "convert", "006519", "77", to_class="015008", distributor="001")
    text = text_of(operator.get(PAGE))
    assert "000 3 400,000.50 150.00 —" in text
    assert "001 1 — — 77.00" in text
    assert "Silent 002 Nothing has come in" in text


def test_an_operator_works_an_ordinary_day_alone(register, operator, set_time):
    Registrar.objects.update(closes_intake_at=None, posts_by_itself=False)
    register.apply("1", "purchase", "015008", "400000")
    register.apply("1", "redeem", "015008", "1500")
    assert steps(operator) == "to-do blocked to-do done to-do blocked blocked blocked blocked"
    assert "so its intake can't close yet" in text_of(press(operator, "close"))

    set_time(NEXT_MORNING)
    press(operator, "close")
    assert steps(operator) == "done done to-do done working blocked blocked blocked blocked"
    keep_clearing()
    assert steps(operator) == "done done to-do done blocked blocked blocked blocked blocked"
    assert "Class 040038 has no verified income for 2025-06-09. See the NAVs" in text_of(operator.get(PAGE))

    register.price(nav="1.0560")
    assert steps(operator) == "done done done done working blocked blocked blocked blocked"
    keep_clearing()
    assert steps(operator) == "done done done done done done not-needed to-do blocked"
    assert "All outcomes 2 Confirmed 1 Confirmed in part 0 Rejected 1" in text_of(operator.get(PAGE))

    run = current_run()
    assert "Posting is under way" in on_run(operator, run, "post").text
    keep_clearing()
    assert steps(operator) == "done done done done done done not-needed done to-do"
    assert "not yet released to holders and distributors: 2025-06-09" in text_of(operator.get("/console/"))
    on_run(operator, run, "release")
    assert steps(operator) == "done done done done done done not-needed done done"
    own = AuditEvent.objects.filter(username=operator.user.username).order_by("pk")
    assert [event.action for event in own] == ["Intake closed", "Posting ordered", "Run released"]


def test_a_reopened_day_takes_a_late_order_and_is_not_posted_until_closed(register, staged, operator):
    assert "It stays open until an operator closes it" in press(operator, "reopen").text
    register.apply("2", "purchase", "015009", "500")
    assert "inputs have changed since this trial" in on_run(operator, staged, "post").text
    press(operator, "trial")
    keep_clearing()
    assert "only a preview" in operator.get(PAGE).text
    assert "Close the day's intake before posting it" in text_of(on_run(operator, current_run(), "post"))
    press(operator, "close")
    assert steps(operator).endswith("to-do blocked")
    assert "All outcomes 2" in text_of(operator.get(PAGE))


def test_the_page_is_drawn_again_when_the_run_moves_on(register, operator):
    register.price()
    poll = html.unescape(re.search(r'hx-get="([^"]*)"', press(operator, "trial").text)[1])
    answer = operator.get(poll)
    assert "Clearing is under way" in answer.text
    assert "HX-Refresh" not in answer
    keep_clearing()
    assert operator.get(poll)["HX-Refresh"] == "true"


def test_a_large_redemption_links_to_its_decision(register, operator, set_time):
    register.apply("W1", "redeem", "015008", "600300")
    register.price()
    assert "Early warning" in operator.get(PAGE).text
    set_time(NEXT_MORNING)
    keep_clearing()
    assert "needs the manager's decision. See the figures and decide" in text_of(operator.get(PAGE))


def test_a_run_with_exceptions_takes_two_people(large, operator):
    assert steps(operator).endswith("done to-do to-do blocked blocked")
    assert "a second person must approve" in on_run(operator, large, "post").text
    assert "Give the approver a reason" in on_run(operator, large, "propose", reason=" ").text
    page = on_run(operator, large, "propose")
    keep_clearing()
    assert state_of(large) == "staged"
    approval = Approval.objects.get()
    assert page.redirect_chain[-1][0].endswith(f"/{approval.pk}/")
    assert ["Exception: large redemption in fund", "", "015008", False] in approval.lines
    assert [line[1:3] for line in approval.lines if line[0].startswith("015008")] == [["3,001,500.00", "2,626,312.50"]]
    assert "Propose posting" not in operator.get(PAGE).text

    approve_latest()
    assert steps(operator).endswith("done done done done to-do")
    assert fund_shares()["015008"] == D("2626312.50")


def test_a_declined_posting_shows_why_and_can_be_proposed_again(large, operator):
    on_run(operator, large, "propose")
    decline(Approval.objects.get().pk, person("reviewer"), "Ask the manager")
    text = text_of(operator.get(PAGE))
    assert "Ask the manager" in text
    assert "Propose posting" in text


@pytest.mark.parametrize("is_tried_again", [False, True])
def test_an_approval_does_not_post_other_figures(large, operator, is_tried_again):
    on_run(operator, large, "propose")
    record_navs([("015008", MONDAY, D("1.1"))], verified=True)
    if is_tried_again:
        keep_clearing()
    with pytest.raises(Refused):
        approve_latest()
    keep_clearing()
    assert not Run.objects.filter(state="posted").exists()
    on_run(operator, current_run(), "propose")
    approve_latest()
    assert Run.objects.filter(state="posted").exists()


def test_a_reversal_takes_two_people_and_so_does_posting_again(posted, operator):
    after = fund_shares()
    on_run(operator, posted, "reverse")
    assert [line[1:3] for line in Approval.objects.get().lines if line[0].startswith("015008")] == [
        ["3,002,500.00", "3,001,500.00"]
    ]
    assert "A reversal is waiting for approval" in on_run(operator, posted, "release").text
    assert fund_shares() == after

    approve_latest()
    assert fund_shares()["015008"] == D("3001500")
    assert "An earlier run of 2025-06-09 was reversed" in operator.get(PAGE).text
    on_run(operator, current_run(), "propose")
    approve_latest()
    assert fund_shares() == after
    assert [run.state for run, _ in operator.get("/console/runs/").context["runs"]] == ["posted", "reversed"]
    assert verify() == []


def test_a_run_made_again_after_a_later_freeze_can_be_approved_and_posted(posted, operator, register):
    freeze(register, "1", "015008", "600")
    on_run(operator, posted, "reverse")
    approve_latest()
    again = current_run()
    assert "later freezes not applied, on accounts" in on_run(operator, again, "propose").text
    approve_latest()
    assert (state_of(again), verify()) == ("posted", [])


def test_a_released_run_is_not_reversed(posted, operator):
    assert "Propose the reversal" in operator.get(PAGE).text
    page = on_run(operator, posted, "release")
    assert "has been released" in page.text
    assert "Propose the reversal" not in page.text
    assert on_run(operator, posted, "reverse").text.count("has been released") == 2
    assert not Approval.objects.exists()


def test_a_reader_has_no_buttons(large):
    page = signed_in("auditor").get(PAGE).text
    assert "Fund 015008 has a large redemption" in page
    assert 'action="/console/' not in page


def test_missed_days_are_shown_and_caught_up_in_order(register, operator, set_time):
    register.price()
    set_time(NEXT_MORNING)
    assert "Clearing is behind" not in operator.get(PAGE).text
    set_time("2025-06-14 09:00")
    assert "is posted. 2025-06-09 2025-06-10 2025-06-11 2025-06-12 The day" in text_of(operator.get(PAGE))
    assert "the next is 2025-06-09" in press(operator, "trial", day="2025-06-11").text
    keep_clearing()
    assert "Days not yet posted: 3" in operator.get(PAGE).text


@pytest.mark.parametrize(
    ("now", "warns"), [("2025-10-31 23:59", False), ("2025-11-01 00:00", True), ("2026-03-02 09:00", True)]
)
def test_every_page_warns_two_months_before_the_calendar_ends(operator, set_time, now, warns):
    CalendarYear.objects.filter(year__gt=2025).delete()
    set_time(now)
    for path in ("/console/", "/console/runs/", "/console/settings/"):
        assert ("does not have 2026 yet" in operator.get(path).text) == warns


def test_a_day_that_the_calendar_lacks_says_what_to_do(operator):
    CalendarYear.objects.filter(year__gt=2025).delete()
    assert "does not cover 2026-01-01" in operator.get("/console/?day=2025-12-31").text


def test_a_button_that_names_nothing_is_no_fault(operator):
    assert press(operator, "close", day="soon").status_code == 400
    assert "not a working day" in press(operator, "close", day="2025-06-08").text
    assert operator.post(f"/console/runs/{10**30}/post/").status_code == 404


def test_settings_change_once_a_second_person_approves(operator):
    admin = signed_in("admin")
    choices = {"closes_intake_at": "", "posts_by_itself": "on", "reason": "Files come late"}
    assert "allow you to propose" in operator.post("/console/settings/", choices).text
    same = choices | {"closes_intake_at": "08:00", "releases_by_itself": "on"}
    assert "in force already" in admin.post("/console/settings/", same).text
    assert admin.post("/console/settings/", choices).status_code == 302
    assert "Intake closes on T+1 at 08:00" in text_of(operator.get("/console/settings/"))
    assert [line[1:3] for line in Approval.objects.get().lines] == [
        ["08:00", "Closed by staff"],
        ["Yes", "Yes"],
        ["Yes", "No"],
    ]
    approve_latest()
    chosen = Registrar.objects.values_list("closes_intake_at", "posts_by_itself", "releases_by_itself")
    assert chosen.get() == (None, True, False)
