"""NAV errors, with worked figures. Class C of these funds has no entry fee, and no exit fee on old shares."""

from datetime import date
from decimal import Decimal

import pytest
from django.db import IntegrityError, transaction
from django.utils import translation

from core.approvals import approve, propose
from core.models import Approval
from core.problems import BadInput, Refused
from custody.models import CashItem
from custody.settlement.checks import CHECKS as SETTLEMENT_CHECKS
from custody.settlement.gathering import settle_runs
from funds.history import history_of
from funds.models import DividendPlan, Nav, Notice
from funds.operations import load_calendar
from registry.adjustments.explaining import explain
from registry.changes.corrections import DecideCases, PostCorrection
from registry.disclosure.closes import record_closes
from registry.disclosure.drafts import draft_notices
from registry.models import AdjustmentLine, Correction, Freeze, FundClose, Position, Registrar
from registry.navs.figures import figures_of
from registry.rare.corrections.operations import RightFigure, post_correction, preview_correction, work_out_again
from registry.rare.corrections.size import as_percent, error_of
from registry.rare.liquidation.paying import pay_round
from registry.rare.liquidation.stopping import stop_dealing
from registry.rare.side_pocket.opening import check_opening, open_side_pocket
from registry.restrictions import restrict
from registry.statements.issuing import statement_of
from registry.statements.periods import Period
from registry.transfers import TransferOrder, transfer_shares
from registry.verify import verify
from tests.money_market import B, H, MoneyMarketOffice
from tests.office import FIRST_DAY, Office, lots_of, outcomes_of
from tests.registry.exchange.outbound.told import shown
from tests.registry.rare.pocketed import SmallOffice, opening
from tests.web.cast import in_english, person, signed_in, text_of

C, OTHER, CASH = "006520", "020986", "040038"


@pytest.fixture
def office(db):
    with translation.override("en"):
        yield Office(("2", C, "5000"), ("3", CASH, "20000"))
    assert verify() == []


def previewed(value, code=C, day=FIRST_DAY):
    return preview_correction([RightFigure(code, day, Decimal(value))], "A bond was mispriced")


def corrected(*args, **more):
    return post_correction(previewed(*args, **more).pk)


def posted():
    lines = AdjustmentLine.objects.order_by("id")
    rows = lines.values_list("position__account", "position__share_class", "shares", "accrued", "cash")
    return [tuple(map(str, row)) for row in rows]


def approved(change):
    approve(propose(change, person("operator")).pk, person("reviewer"))


def test_a_nav_that_was_too_high_is_put_right_for_buyer_and_seller(office):
    office.apply("1", "purchase", C, "10100")
    office.apply("2", "redeem", C, "2000")
    office.clear(nav="1.0100")
    DividendPlan.objects.create(share_class_id=C, record_on=office.day, per_10_shares=Decimal("0.5"))
    office.clear(nav="1.0000")
    correction = previewed("1.0000")
    assert posted() == []
    approved(PostCorrection(correction.pk))

    # 100 more shares, and their dividend of 0.05 each. The seller was paid 2,020 for 2,000.
    assert posted() == [("1", C, "100.00", "0.00", "5.00"), ("2", C, "0.00", "0.00", "-20.00")]
    assert lots_of("1") == [(C, "10100.00")]
    line = AdjustmentLine.objects.get(position__account="1")
    assert explain(line.posting.adjustment, line) == (
        "Class 006520's NAV for 2025-06-09 was 1.0000, not 1.0100. "
        "The purchase of 2025-06-09 comes to 10,100.00 shares, not 10,000.00. "
        "The cash dividend of 2025-06-10 comes to ¥505.00, not ¥500.00. "
        "This puts you where you would have been without the error."
    )
    draft_notices(office.day)
    assert "published as 1.0100, corrected to 1.0000" in Notice.objects.get(event=correction.notice_key).body_en

    used = Nav.objects.filter(share_class=C, day=FIRST_DAY)
    assert used.get().nav == Decimal("1.0100")
    with pytest.raises(IntegrityError), transaction.atomic():
        used.update(nav=1)
    first, second = history_of(C).days
    assert (first.value, first.corrected_from, second.growth) == (1, Decimal("1.0100"), Decimal("0.05"))
    client = in_english()
    assert "Corrected: first published as 1.0100" in text_of(client.get(f"/funds/{C}/history/"))
    assert "1.0100" in b"".join(client.get(f"/funds/{C}/history/?export=csv").streaming_content).decode()
    days = client.get(f"/api/v1/classes/{C}/navs/").json()["results"]
    assert [(each["nav"], each["corrected_from"]) for each in days] == [("1.0000", "1.0100"), ("1.0000", None)]


def test_a_wrong_income_is_put_right_with_what_it_would_have_earned(office):
    office.clear(per_10k="0.5000")
    office.apply("3", "redeem", CASH, "20000")
    office.clear(per_10k="0.0000")
    corrected("0.6000", CASH)
    holders = [(each, CASH, "0.00", "10.00", "0.00") for each in ("W1", "W2", "W3")]
    assert posted() == [("3", CASH, "0.00", "0.00", "0.20"), *holders]
    assert history_of(CASH).days[0].value == Decimal("0.6")


def test_a_figure_corrected_twice_with_runs_between_ends_as_if_right_at_first(office):
    office.apply("1", "purchase", C, "10000")
    office.clear(nav="1.2500")
    corrected("2.0000")
    DividendPlan.objects.create(share_class_id=C, record_on=office.day, per_10_shares=1)
    office.clear()
    transfer_shares(TransferOrder("donation", "1", "000", C, Decimal(1000), "4", "000", "Deed"))
    corrected("1.0000")
    assert posted() == [("1", C, "-3000.00", "0.00", "0.00"), ("1", C, "5000.00", "0.00", "500.00")]
    assert (lots_of("1"), lots_of("4")) == ([(C, "9000.00")], [(C, "1000.00")])


def test_whoever_redeemed_shares_they_should_not_have_had_is_listed_and_then_settled(office):
    office.apply("1", "purchase", C, "10000")
    office.clear(nav="1.0000")
    office.clear()
    redemption = office.apply("1", "redeem", C, "10000")
    office.clear(nav="1.2000")
    correction = corrected("1.2500")
    case = correction.cases.get()
    assert (case.account, case.reason, case.serial, posted()) == ("1", "not_accepted", redemption.serial, [])
    page = text_of(signed_in("auditor").get(f"/console/nav-errors/{correction.pk}/cases/"))
    assert "comes to ¥9,456.00, not ¥11,820.00" in page

    approved(DecideCases(correction.pk, [case.pk], "settled", "The holder agrees"))
    # 2,000 shares too many, at 1.2, less the exit fee of 1.5%.
    assert posted() == [("1", C, "0.00", "0.00", "-2364.00")]
    with pytest.raises(Refused, match="open cases"):
        approved(DecideCases(correction.pk, [case.pk], "settled", "Again"))


def test_a_transfer_of_everything_takes_the_missing_shares_along_once_staff_say_so(office):
    office.apply("1", "purchase", C, "10100")
    office.clear(nav="1.0100")
    transfer_shares(TransferOrder("inheritance", "1", "000", C, Decimal(10000), "4", "000", "Will"))
    correction = corrected("1.0000")
    assert list(correction.cases.values_list("account", "reason")) == [("1", "transfer"), ("4", "transfer")]
    cases = list(correction.cases.values_list("pk", flat=True))
    with pytest.raises(Refused, match="together"):
        approved(DecideCases(correction.pk, cases[1:], "settled", "The heir's"))
    approved(DecideCases(correction.pk, cases, "settled", "The heir's"))
    assert (lots_of("1"), lots_of("4")) == ([], [(C, "10100.00")])


def test_a_preview_goes_out_of_date_with_a_run_or_a_freeze(office):
    office.apply("1", "purchase", C, "10000")
    office.clear()
    correction = previewed("1.2500")
    approval = propose(PostCorrection(correction.pk), person("operator"))
    office.clear()
    with pytest.raises(Refused, match="Work it out again"):
        approve(approval.pk, person("reviewer"))
    work_out_again(correction.pk)
    position = Position.objects.get(account="1")
    Freeze.objects.create(kind="freeze", account_id="1", position=position, shares=9000, starts_on=office.day)
    with pytest.raises(Refused, match="Work it out again"):
        post_correction(correction.pk)
    case = post_correction(work_out_again(correction.pk).pk).cases.get()
    assert (case.reason, posted()) == ("frozen", [])
    with pytest.raises(Refused, match="frozen"):
        approved(DecideCases(correction.pk, [case.pk], "settled", "Ordered"))
    approved(DecideCases(correction.pk, [case.pk], "left", "The manager bears it"))
    assert (correction.cases.get().decision, posted()) == ("left", [])


def test_figures_that_cannot_be_corrected_are_named(office):
    office.clear()
    for args, cause in [
        (("1.0000",), "this one already"),
        (("0",), "not above zero"),
        (("1.00001",), "too many decimals"),
        (("1.1", C, date(2025, 6, 10)), "No posted run has a figure of class 006520 for 2025-06-10"),
        (("1.1", "999999"), "No posted run"),
    ]:
        with pytest.raises(BadInput, match=cause):
            previewed(*args)
    assert not Correction.objects.exists()
    correction = corrected("0.9951")
    draft_notices(office.day)
    assert not Notice.objects.filter(event=correction.notice_key).exists()


def test_the_thresholds_include_their_bounds(office):
    auditor, said = signed_in("auditor"), []
    for published in ("2.0049", "2.0050", "1.9901", "1.9900"):
        day = office.clear(nav=published).trade_date
        correction = corrected("2.0000", day=day)
        draft_notices(office.day)
        page = text_of(auditor.get(f"/console/nav-errors/{correction.pk}/"))
        is_drafted = Notice.objects.filter(event=correction.notice_key).exists()
        said.append((as_percent(error_of(correction)), "Report it" in page, "Announce it" in page, is_drafted))
    assert said == [
        ("0.2450%", False, False, False),
        ("0.2500%", True, False, False),
        ("0.4950%", True, False, False),
        ("0.5000%", True, True, True),
    ]


def test_wrong_incomes_add_up_against_the_net_assets(office):
    days = [office.clear().trade_date for _day in range(2)]
    figures = [RightFigure(CASH, day, Decimal(right)) for day, right in zip(days, ("10.5", "15.5"), strict=True)]
    assert error_of(preview_correction(figures, "Interest was left out")) == Decimal("0.0025")


def test_a_correction_follows_a_conversion_and_reaches_bank_distributor_and_holder(office):
    Registrar.objects.update(code="H0")
    office.apply("1", "purchase", C, "9900", distributor="301")
    office.apply("2", "convert", C, "1000", to_class=OTHER)
    office.apply("2", "redeem", C, "2000")
    office.clear(nav="0.9900")
    DividendPlan.objects.create(share_class_id=OTHER, record_on=office.day, per_10_shares=Decimal("0.5"))
    office.clear()
    monday = Period(FIRST_DAY, FIRST_DAY)
    issued = statement_of("2", monday, office.day)
    correction = corrected("1.0000")

    # ¥1,000 and not ¥990 were converted at the other fund's 0.99, and its dividend is ¥50.51 and not ¥50.
    assert posted() == [
        ("1", C, "-100.00", "0.00", "0.00"),
        ("2", C, "0.00", "0.00", "20.00"),
        ("2", OTHER, "10.10", "0.00", "0.51"),
    ]
    assert not correction.cases.exists()
    assert issued.is_final
    assert statement_of("2", monday, office.day) == issued
    run = office.clear()
    assert shown(run, "301", "BusinessCode TAAccountID ConfirmedVol") == ["145 1 100"]
    settle_runs()
    assert verify(SETTLEMENT_CHECKS) == []
    items = CashItem.objects.filter(run=None, side="fund").order_by("fund")
    assert [(each.fund_id, str(each.amount)) for each in items] == [("006519", "20.00"), ("020985", "0.51")]
    page = text_of(signed_in("investor", account="2").get("/portal/statements/?first=2025-06-11&last=2025-06-11"))
    assert "The conversion of 2025-06-09 comes to 1,010.10 shares, not 1,000.00." in page
    assert "The redemption of 2025-06-09 comes to ¥2,000.00, not ¥1,980.00." in page


def test_a_class_move_that_would_not_have_happened_is_explained_or_listed(db, english):
    office = MoneyMarketOffice(("1", CASH, "4999.70"), ("2", CASH, "4999.70"), ("3", H, "100"), carry="daily")
    office.clear(per_10k="1.0000")
    stale = office.apply("2", "redeem", CASH, "10")
    office.clear(per_10k="0")
    assert outcomes_of(stale) == [("rejected", "class_changed", None)]
    figures = [RightFigure(CASH, FIRST_DAY, Decimal("0.2")), RightFigure(H, FIRST_DAY, Decimal("0.2"))]
    correction = post_correction(preview_correction(figures, "Interest was counted twice").pk)

    # An income of 0.10, and not 0.50, leaves them under 5,000 shares.
    assert [each for each in posted() if each[0] in "123"] == [
        ("1", CASH, "4999.80", "0.00", "0.00"),
        ("1", B, "-5000.20", "0.00", "0.00"),
        ("3", H, "0.00", "-0.80", "0.00"),
    ]
    assert list(correction.cases.values_list("account", "reason")) == [("2", "not_rejected")]
    line = AdjustmentLine.objects.get(position__account="1", position__share_class=B)
    words = explain(line.posting.adjustment, line)
    assert "The move of 2025-06-09 into this class comes to 0.00 shares, not 5,000.20." in words
    assert "Class 511600's income per 100 shares for 2025-06-09 was 0.2000, not 1.0000." in words
    assert verify() == []


def test_what_is_valued_afterwards_goes_by_the_right_nav(db, english, settings):
    settings.DEMO = True
    office = SmallOffice()
    office.clear(navs=("1.2000", "1.1000"))
    corrected("1.0500")
    right = [Decimal("1.2"), Decimal("1.05")]
    assert [each.previous for each in figures_of(office.day, load_calendar())][:2] == right
    assert [each.nav for each in check_opening(opening(opens_on=office.day))] == right
    record_closes()
    assert FundClose.objects.get().net_assets == 3000 * right[0] + 1000 * right[1]


def test_a_side_pocket_and_a_liquidation_that_went_by_the_wrong_nav_are_listed(db, english, settings):
    settings.DEMO = True
    office = SmallOffice()
    monday, tuesday, wednesday = (date(2025, 6, day) for day in (9, 10, 11))
    stop_dealing("006519", "meeting", wednesday, monday)
    office.clear(navs=("1.2000", "1.1000"))
    open_side_pocket(opening(opens_on=tuesday))
    office.clear()
    office.clear()
    office.clear(navs=())
    pay_round("006519", Decimal(1000), date(2025, 6, 16), is_last=False)

    def cases(day):
        return list(previewed("1.0500", day=day).cases.values_list("fund", "day", "reason"))

    assert cases(monday) == [("006519", tuesday, "adjusted")]
    assert cases(tuesday) == []
    assert cases(wednesday) == [("006519", date(2025, 6, 13), "adjusted")]


def test_a_cap_is_a_case_only_on_a_day_with_purchases(office):
    restrict("006519", "size_cap", FIRST_DAY, date(2025, 6, 30), Decimal(10**12))
    office.apply("1", "purchase", C, "10100")
    office.clear(nav="1.0100")
    office.clear()
    assert list(previewed("1.0000").cases.values_list("day", "reason")) == [(FIRST_DAY, "cap")]


def test_income_is_told_from_its_own_error_though_another_correction_reaches_further_back(office):
    office.clear(nav="1.0100")
    tuesday = office.clear().trade_date
    corrected("1.0000")
    corrected("1.5000", CASH, tuesday)
    line = AdjustmentLine.objects.get(position__account="3")
    assert "Income since 2025-06-10 comes to ¥3.00, not ¥1.00." in explain(line.posting.adjustment, line)


def test_a_preview_is_discarded_with_its_proposal(office):
    office.clear()
    operator, path = signed_in("operator"), f"/console/nav-errors/{previewed('1.1000').pk}/"
    approval = operator.post(f"{path}act/", {"propose": ""}).url
    operator.post(f"{path}act/", {"discard": ""})
    assert (operator.get(path).status_code, operator.get(approval).status_code) == (404, 200)
    assert not Approval.objects.filter(state=Approval.State.WAITING).exists()
    assert not Nav.objects.exclude(corrected=None).exists()
