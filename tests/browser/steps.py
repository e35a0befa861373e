"""Steps that several journeys take. Staff's pages are in English."""

from playwright.sync_api import expect

LARGE_DAY = "/console/?day=2025-06-19"
UNLABELLED = """[...document.querySelectorAll("input:not([type=hidden]), select, textarea")]
    .filter(field => !field.labels.length).map(field => field.name)"""


def check_layout(page):
    """Every field has a label, and nothing scrolls sideways."""
    page.wait_for_load_state()
    assert page.evaluate(UNLABELLED) == [], page.url
    # A chart takes a moment to follow the window.
    page.wait_for_function(f"() => document.documentElement.scrollWidth <= {page.viewport_size['width']}", timeout=5000)


def business_date(page):
    return page.locator(".banner strong")


def next_day(page):
    today, button = business_date(page).inner_text(), page.locator('form[action$="/next-day/"] button')
    button.click()
    expect(business_date(page)).not_to_have_text(today)
    # The button is away while the day is cleared, and the page brings it back by itself.
    expect(button).to_be_visible()


def approve(proposer, reviewer):
    """The proposal on whose page the proposer has landed."""
    expect(proposer.get_by_role("button", name="Withdraw")).to_be_visible()
    expect(proposer.get_by_role("button", name="Approve")).to_have_count(0)
    reviewer.goto(proposer.url)
    reviewer.get_by_role("button", name="Approve").click()
    expect(reviewer.locator("main .badge")).to_have_text("Approved")


def decide_a_tenth(operator, reviewer):
    operator.goto(LARGE_DAY)
    operator.get_by_role("link", name="See the figures and decide").click()
    operator.locator('input[name="choice"][value="part"]').check()
    operator.get_by_role("button", name="Propose the decision").click()
    approve(operator, reviewer)


def post_with_approval(operator, reviewer, day=LARGE_DAY, exception="large redemption in fund"):
    operator.goto(day)
    operator.locator("#step-approval").get_by_label("Reason, for the approver").fill("Checked against the decision")
    operator.get_by_role("button", name="Propose posting").click()
    expect(operator.locator("main")).to_contain_text(f"Exception: {exception}")
    approve(operator, reviewer)
    operator.goto(day)
    expect(operator.locator("#step-post")).to_contain_text("Posted at")
