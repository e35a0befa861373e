"""Two people work a large-redemption day. Only the demo's worker tries, imports and posts."""

from playwright.sync_api import expect

from tests.browser.steps import LARGE_DAY, approve, decide_a_tenth, next_day, post_with_approval
from tests.mingce.servers import mingce

NAVS = "/console/navs/?day=2025-06-19"
# Class C has no purchase fee, so 120,000 yuan buy 120,000 / NAV shares.
FILE = """销售机构,申请编号,申请时间,基金账号,业务类型,基金代码,申请金额,申请份额
901,BANK-1,2025/6/19 09:30:00,990000000001,申购,015009,"120,000.00",
901,BANK-2,2025/6/19 09:31:00,990000000001,赎回,013799,,"20,000.00"
"""


def import_the_banks_file(page):
    page.goto(LARGE_DAY)
    page.get_by_role("link", name="Import a file").click()
    page.get_by_label("What the file holds").select_option("applications")
    file = {"name": "bank.csv", "mimeType": "text/csv", "buffer": FILE.encode("gb18030")}
    page.get_by_label("CSV or xlsx file").set_input_files(file)
    page.get_by_role("button", name="Upload and preview").click()
    page.get_by_role("button", name="Take the file in").click()
    expect(page.locator("main")).to_contain_text("Taken in at")


def set_nav(operator, custodian, nav):
    operator.goto(NAVS)
    operator.get_by_role("row", name="015009").get_by_role("textbox").fill(nav)
    operator.get_by_role("button", name="Save the figures").click()
    expect(operator.get_by_role("row", name="015009")).to_contain_text("Awaiting the custodian")
    custodian.goto(NAVS)
    expect(custodian.get_by_role("row", name="015009")).to_contain_text(nav)
    custodian.get_by_role("row", name="015009").get_by_role("checkbox").check()
    custodian.get_by_role("button", name="Verify the ticked figures").click()
    expect(custodian.locator("main")).to_contain_text("Figures verified: 1")


def test_post_a_large_day_reverse_it_and_post_it_again(visit, data_folder):
    operator, reviewer, custodian = (visit(role, english=True) for role in ("operator", "reviewer", "custodian"))
    next_day(operator)
    import_the_banks_file(operator)
    set_nav(operator, custodian, "1.2000")
    operator.goto(f"{LARGE_DAY}&account=990000000001")
    expect(operator.locator("#applications")).to_contain_text("BANK-2")
    expect(operator.locator("#early-warning")).to_contain_text("013799")

    next_day(operator)
    decide_a_tenth(operator, reviewer)
    post_with_approval(operator, reviewer)
    assert mingce("verify", "--data", data_folder).returncode == 0

    operator.locator("#undo").get_by_label("Reason, for the approver").fill("The NAV of 015009 was mistyped")
    operator.get_by_role("button", name="Propose the reversal").click()
    approve(operator, reviewer)
    operator.goto(LARGE_DAY)
    expect(operator.locator("#step-exceptions")).to_contain_text("An earlier run of 2025-06-19 was reversed")
    set_nav(operator, custodian, "1.2500")
    post_with_approval(operator, reviewer)

    operator.get_by_role("button", name="Release the run").click()
    expect(operator.locator("#undo")).to_contain_text("has been released")
    expect(operator.get_by_role("button", name="Propose the reversal")).to_have_count(0)
    operator.goto(f"{LARGE_DAY}&account=990000000001")
    expect(operator.get_by_role("row", name="BANK-2")).to_contain_text("Confirmed in part")
    operator.goto("/console/runs/?first=2025-06-19")
    expect(operator.locator("tbody .badge")).to_have_text(["Posted", "Reversed"])
    investor = visit("investor", english=True)
    holding = investor.locator(".positions a").filter(has_text="015009")
    expect(holding).to_contain_text("96,000.00 shares")
    holding.click()
    expect(investor.locator("#lots tbody strong")).to_have_text(["96,000.00 shares"])
    expect(investor.locator("main")).not_to_contain_text("100,000.00")
    assert mingce("verify", "--data", data_folder).returncode == 0
