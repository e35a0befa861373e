"""Dealing from end to end. Only the demo's worker, reached through its broker, confirms anything."""

import re
from decimal import ROUND_HALF_UP, Decimal

from playwright.sync_api import expect

from tests.browser.steps import approve, business_date, decide_a_tenth, next_day, post_with_approval

FUND = "汇安永利30天持有期短债C"
MATURITY = "2025-07-21"  # Confirmed on 2025-06-19; thirty days later is a Saturday.
NEW_FUND_STARTS = "2025-07-16"


def fill_order(page, tab, label, figure):
    for links, name in ((".submenu", "交易"), (".dealing", tab)):
        with page.expect_navigation():
            page.locator(links).get_by_role("link", name=name, exact=True).click()
    page.get_by_label("基金", exact=True).select_option("015009")
    page.get_by_label(label).fill(figure)


def go_on_to_the_list(page):
    expect(page.locator(".milestones")).to_contain_text("待确认")
    page.get_by_role("link", name="全部记录").click()


def launch_the_new_fund(operator, reviewer):
    operator.goto("/console/")
    operator.get_by_role("link", name="See to it in the console").click()
    operator.get_by_role("link", name="Decide an offering").click()
    operator.get_by_label("Take effect").check()
    operator.locator('main [name="reason"]').fill("The filing is confirmed")
    operator.locator("main form button").last.click()
    approve(operator, reviewer)
    post_with_approval(operator, reviewer, "/console/?day=2025-07-15", "offering settled in fund")


def test_buy_wait_for_maturity_and_redeem(visit):
    page = visit("investor", width=390)
    orders = page.locator("tbody tr").filter(has_text=FUND)
    fill_order(page, "申购", "申购金额", "1万")
    expect(page.locator("#quote")).to_contain_text(MATURITY)
    page.get_by_role("button", name="确认申购").dblclick()
    go_on_to_the_list(page)
    expect(orders).to_have_count(1)
    expect(orders).to_contain_text("待确认")

    next_day(page)
    expect(orders).not_to_contain_text("待确认")
    page.goto("/funds/015009/")
    nav = Decimal(page.get_by_role("row", name="2025-06-18").get_by_role("cell").nth(1).inner_text())
    shares = f"{(10_000 / nav).quantize(Decimal('0.01'), ROUND_HALF_UP):,}"
    page.goto("/portal/")
    holding = page.locator(".summary-first .positions a").filter(has_text=FUND)
    holding.click()
    lot = page.locator("#lots tbody tr")
    expect(lot).to_contain_text([f"{shares} 份 暂不可赎回 2025-06-19 {MATURITY}"])
    expect(lot).to_have_count(1)
    position = page.url

    fill_order(page, "赎回", "赎回份额", shares)
    expect(page.locator("#quote")).to_contain_text("无法提交")
    with page.expect_navigation():
        page.get_by_role("button", name="确认赎回").click()
    expect(page.locator("#quote")).to_contain_text(f"下一笔份额将于 {MATURITY} 到期")

    page.goto(position)
    next_day(page)
    expect(page.locator("#hold-up")).to_contain_text("013799")
    staff = [visit(role, english=True) for role in ("operator", "reviewer")]
    decide_a_tenth(*staff)
    post_with_approval(*staff)
    while business_date(page).inner_text() < MATURITY:
        expect(lot).to_contain_text("暂不可赎回")
        if business_date(page).inner_text() == NEW_FUND_STARTS:
            launch_the_new_fund(*staff)
        next_day(page)
    expect(lot.locator(".badge")).to_have_text("可赎回")
    fill_order(page, "赎回", "赎回份额", shares)
    expect(page.locator("#quote")).to_contain_text("预估到账金额")
    page.get_by_role("button", name="确认赎回").click()
    go_on_to_the_list(page)
    expect(orders).to_have_count(2)
    next_day(page)
    expect(orders.first).to_contain_text(re.compile(f"{shares} 份，净值.*实得", re.DOTALL))
    page.goto("/portal/")
    expect(page.locator(".positions a").filter(has_text=FUND)).to_have_count(1)  # Among those no longer held.
    expect(holding).to_have_count(0)
