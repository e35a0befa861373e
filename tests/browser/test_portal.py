"""Each of an investor's journeys, in Chinese on a phone and in English at a desk. They share one demo."""

import json
import re
from base64 import b32decode
from decimal import Decimal
from io import BytesIO

import psycopg
import pytest
from django_otp.oath import totp
from playwright.sync_api import expect
from python_calamine import CalamineWorkbook

from core.money import r2
from tests.browser.holder import Holder, figure
from tests.browser.steps import next_day

VIEWS = {"phone": (390, "zh-hans"), "desk": (1280, "en")}
AMOUNT = "Amount to pay (yuan)"


@pytest.fixture
def demo(shared_demo):
    return shared_demo


@pytest.fixture(params=VIEWS)
def view(request):
    return request.param


def window(visit, view, role=None):
    width, language = VIEWS[view]
    return Holder(visit(role, width=width, english=language == "en"), language)


@pytest.fixture
def holder(visit, view):
    return window(visit, view, "investor")


def test_check_holdings_maturities_and_a_statement(holder):
    page, total = holder.page, holder.page.locator(".headline")
    expect(page.locator(".chart .js-line").first).to_be_visible()
    values = page.locator(".summary-first .positions a > strong").all_inner_texts()
    assert sum(map(figure, values)) == figure(total.locator("summary strong").inner_text()) > 0
    expect(total.locator(".working")).to_be_hidden()
    total.locator("summary").click()
    for value in values:
        expect(total.locator(".working")).to_contain_text(value, use_inner_text=True)

    holder.go_by(page.locator(".positions a").filter(has_text="013800"))
    maturity = page.locator("#lots tbody td").nth(2).inner_text().strip()
    holder.menu("maturities/")
    expect(page.locator(".timeline li").filter(has_text=maturity)).to_be_visible()
    assert f"DTSTART;VALUE=DATE:{maturity.replace('-', '')}" in holder.download("Add to my calendar").decode()

    holder.menu("statements/")
    page.locator("#id_first").fill("2025-04-01")
    page.locator("#id_last").fill("2025-05-31")
    holder.press("Show the statement")
    labels = ("Opening value", "Money in", "Money out", "Closing value", "Profit for the period")
    opening, put_in, taken_out, closing, profit = (figure(holder.fact(each).inner_text()) for each in labels)
    assert closing - opening - put_in + taken_out == profit != 0
    assert holder.download("Download as PDF").startswith(b"%PDF")
    workbook = CalamineWorkbook.from_filelike(BytesIO(holder.download("Download as xlsx")))
    sheets = (workbook.get_sheet_by_name(name).to_python() for name in workbook.sheet_names)
    assert float(closing) in [cell for sheet in sheets for row in sheet for cell in row]


def test_place_each_kind_of_order_and_cancel_one(holder, view):
    page = holder.page
    holder.fill_order("Buy", "015008", {AMOUNT: "1,5"})
    holder.press("Place the purchase")
    expect(page.locator(".errorlist")).to_have_text(holder.words("Enter a figure such as 10,000.00."))
    expect(holder.field(AMOUNT)).to_have_value("1,5")
    holder.field(AMOUNT).fill("１００００")
    fee, shares = (figure(holder.fact(each).inner_text()) for each in ("Estimated fee", "Estimated shares"))
    assert shares == r2((10_000 - fee) / Decimal(holder.fact("Latest NAV").inner_text().split()[-1]))
    holder.place("Place the purchase")
    expect(holder.fact("Applied for")).to_contain_text("10,000.00")
    holder.press("Cancel this order")
    expect(page.locator(".milestones li").last).to_contain_text(holder.words("Cancelled"))
    expect(holder.button("Cancel this order")).to_have_count(0)

    holder.fill_order("Sell", "015008", {"Shares to sell": "1000"})
    expect(holder.quote.locator("tbody tr")).to_contain_text(["2023-05-16"])
    holder.field("Cancel the rest").check()
    holder.place("Place the redemption")
    expect(holder.fact("On a large-redemption day")).to_have_text(holder.words("Cancel the rest"))

    holder.fill_order("Convert", "015008", {"Shares to convert": "2,000"})
    holder.field("Convert into").select_option("006519")
    holder.place("Place the conversion")
    expect(holder.fact("Fund")).to_have_text("015008 → 006519")

    share_class = {"phone": "006520", "desk": "020985"}[view]
    holder.fill_order("Dividend choice", share_class, {})
    holder.field("Reinvest").check()
    holder.place("Change the method")
    holder.open("/portal/dividend-method/")
    pending = holder.words("Awaiting confirmation: %(method)s", method=holder.words("Reinvest"))
    expect(page.locator("tbody tr").filter(has_text=share_class)).to_contain_text(pending)

    holder.fill_order("Subscribe", "990100", {AMOUNT: " 1万 "})
    holder.place("Place the subscription")
    expect(holder.fact("Applied for")).to_contain_text("10,000.00")


def test_answer_the_questionnaire_consent_and_run_a_plan(holder):
    page = holder.page
    holder.menu("profile/")
    answered = holder.main.locator("summary").filter(has_text="C2")
    before = answered.count()
    holder.follow("Answer again")
    for question in page.locator(".questions fieldset").all():
        question.get_by_role("radio").nth(1).check()
    holder.press("See my level")
    expect(answered).to_have_count(before + 1)

    holder.fill_order("Buy", "020985", {AMOUNT: "¥5000.00"})
    holder.sees("This fund is above your risk level")
    holder.press("Place the purchase")
    holder.sees("Nothing has been sent. Tick the box to go on, or choose another fund.")
    holder.field("I have read this warning. Buying is my own choice, and I bear the risk.").check()
    holder.place("Place the purchase")
    expect(holder.fact("Risk warning agreed to")).to_contain_text("2025-06")

    holder.menu("plans/")
    holder.follow("Set up a plan")
    holder.field("Fund").select_option("006520")
    holder.field("Amount each time (yuan)").fill("300")
    holder.field("When to buy").select_option("monthly-5")
    expect(holder.quote).to_contain_text("2025-07-07")  # The 5th is a Saturday.
    holder.press("Start the plan")
    expect(holder.main).to_contain_text("2025-07-07")
    holder.press("Pause the plan")
    expect(holder.main).not_to_contain_text("2025-07-07")
    expect(holder.button("Resume the plan")).to_be_visible()
    holder.main.get_by_text(holder.words("End the plan"), exact=True).click()
    holder.press("End it for good")
    holder.sees("The plan ended on %(on)s.", on=page.locator(".banner strong").inner_text())
    expect(holder.main.get_by_role("button")).to_have_count(0)


def test_follow_a_deferral_change_an_address_and_get_an_answer(holder, visit, view):
    page = holder.page
    holder.menu("orders/")
    page.locator(".order-filters summary").click()
    page.locator("#id_share_class").select_option("006519")
    page.locator("#id_type").select_option("redeem")
    holder.press("Filter")
    holder.go_by(page.locator("tbody a"))
    parts = page.locator(f'td[data-label="{holder.words("Shares confirmed")}"]').all_inner_texts()
    assert len(parts) > 1 and sum(map(figure, parts)) == 20_000

    holder.menu("profile/")
    expect(holder.fact("Document number")).to_contain_text("*")
    assert "SIMULATED-000001" not in page.content()
    holder.follow("Change these")
    holder.field("Postal address").fill(f"模拟市 <{view}> 2号")
    holder.field("Your password").fill("mingce-demo")
    holder.press("Save")
    expect(holder.fact("Postal address")).to_have_text(f"模拟市 <{view}> 2号")

    question, answer = f"Can I sell from my {view}?", f"Yes, from your {view} too."
    holder.follow("Ask or complain")
    holder.field("What would you like to tell us?").fill(question)
    holder.press("Send it")
    operator = window(visit, view, "operator")
    operator.open("/console/questions/")
    operator.go_by(operator.link(question))
    operator.field("The answer").fill(answer)
    operator.press("Send the answer")

    holder.menu("messages/")
    message = page.locator(".inbox li").filter(has_text=answer)
    expect(message).to_have_class("unread")
    holder.go_by(message.get_by_role("button"))
    expect(page.locator(".reply")).to_contain_text(answer)
    holder.menu("messages/")
    expect(message).not_to_have_class("unread")


def execute(demo, statement, *values):
    with psycopg.connect(json.loads((demo.folder / "addresses.json").read_text())["database"]) as database:
        assert database.execute(statement, values).rowcount


def set_password(visitor, outbox, link, account, password):
    visitor.follow(link)
    visitor.field("Fund account number").fill(account)
    visitor.field("Document number").fill(f"SIMULATED-{account[-6:]}")
    outbox.open("/demo/outbox/")
    mails = outbox.main.locator(".card").filter(has_text=f"{account}@example.com")
    mails = mails.filter(has_text=visitor.words("Your sign-in code"))
    before = mails.count()
    visitor.press("Send me a code")
    outbox.wait_for(mails.nth(before))
    visitor.field("One-time code").fill(re.search(r"\d{8}", mails.first.locator("p").inner_text(), re.ASCII)[0])
    for field in visitor.main.locator("[type=password]").all():
        field.fill(password)
    visitor.press("Set the password")
    visitor.sees("Your password is set. Sign in with it and the user name %(name)s.", name=account)


def sign_in(visitor, account, password):
    visitor.page.locator("#id_username").fill(account)
    visitor.page.locator("#id_password").fill(password)
    visitor.press("Sign in")


def test_activate_add_a_second_factor_and_reset_the_password(visit, view, demo):
    account = {"phone": "990000000004", "desk": "990000000008"}[view]
    if view == "desk":  # The demo has one holder to activate, so another is given the details for it.
        details = "document_type = 'other', document_number = 'SIMULATED-000008', email = number || '@example.com'"
        execute(demo, f"UPDATE registry_account SET {details} WHERE number = %s", account)
    visitor, outbox = window(visit, view), window(visit, view)
    page = visitor.page
    set_password(visitor, outbox, "Activate your sign-in", account, "first-Long-passphrase")
    sign_in(visitor, account, "first-Long-passphrase")
    expect(visitor.main).to_contain_text(account)

    visitor.menu("profile/")
    visitor.follow("Set up your second factor")
    key = b32decode(page.locator(".qr code").inner_text().replace(" ", ""))
    visitor.field("Your password").fill("first-Long-passphrase")
    visitor.field("Verification code").fill(f"{totp(key):06d}")
    visitor.press("Go on")
    visitor.follow("I have kept them")
    expect(visitor.fact("Second factor")).to_have_text(visitor.words("Switched on"))
    visitor.press("Sign out")

    # An account gets one code a minute, which is too long to wait.
    execute(demo, "UPDATE registry_signincode SET issued_at = ARRAY[now() - interval '2 minutes']")
    visitor.open("/sign-in/")
    set_password(visitor, outbox, "Forgot your password?", account, "second-Long-passphrase")
    sign_in(visitor, account, "first-Long-passphrase")
    expect(page.locator(".notice.error")).to_be_visible()
    sign_in(visitor, account, "second-Long-passphrase")
    visitor.open("/portal/")
    expect(page).to_have_url(re.compile("/second-factor/"))
    visitor.field("Verification code").fill(f"{totp(key, drift=1):06d}")
    visitor.press("Go on")
    expect(visitor.main).to_contain_text(account)


def tab_to(page, control):
    for _ in range(40):
        page.keyboard.press("Tab")
        if control.evaluate("control => control === document.activeElement"):
            return
    pytest.fail(f"The Tab key does not reach {control}")


def test_an_order_by_keyboard_is_confirmed_and_told_by_the_worker(visit):
    holder = window(visit, "desk", "investor")
    page = holder.page
    tab_to(page, holder.link("Buy a fund"))
    with page.expect_navigation():
        page.keyboard.press("Enter")
    tab_to(page, holder.field("Fund"))
    while holder.field("Fund").input_value() != "015009":
        page.keyboard.press("ArrowDown")
    tab_to(page, holder.field(AMOUNT))
    page.keyboard.type("4321")
    expect(holder.fact("Estimated shares")).to_be_visible()
    tab_to(page, holder.button("Place the purchase"))
    with page.expect_navigation():
        page.keyboard.press("Enter")
    expect(page.locator(".milestones")).to_contain_text("Awaiting confirmation")
    order = page.url

    next_day(page)
    expect(page.locator(".working")).to_contain_text("4,321.00 ÷")
    assert holder.download("Confirmation (PDF)").startswith(b"%PDF")
    holder.menu("messages/")
    message = page.locator(".inbox li").filter(has_text="4,321.00 yuan bought")
    holder.wait_for(message)
    holder.go_by(message.get_by_role("button"))
    expect(page).to_have_url(order)
