from datetime import date, datetime, time, timedelta
from decimal import Decimal

import pytest
from django.db import connection, connections

from core import clock
from core.approvals import approve
from core.models import Approval
from funds.deadlines import Period
from funds.models import DividendPlan, Fund, Nav, Notice
from funds.notices.editing import edit_notice
from funds.notices.publishing import publish_due
from funds.notices.review import send_for_review
from funds.operations import load_calendar, terms_on
from funds.terms_text import document_of
from registry.changes.dividends import NewDividend
from registry.clearing import decide, post_run, release_run, reverse_run, run_trial
from registry.disclosure import alerts, closes
from registry.disclosure.board import Board
from registry.disclosure.drafts import draft_notices, keep_disclosing
from registry.disclosure.figures import ReportFigures
from registry.dividend_plans import withdraw_dividend
from registry.fund_terms import change_terms, set_up_fund, withdraw_terms
from registry.locks import REGISTER
from registry.models import FundClose
from registry.offerings import decide_launch, record_interest
from registry.restrictions import lift_restriction, restrict
from tests.office import FIRST_DAY, Office, outcomes_of
from tests.web.cast import person, signed_in_as

pytestmark = pytest.mark.usefixtures("english")


def june(day):
    return date(2025, 6, day)


@pytest.fixture
def office(db):
    return Office(("1", "006519", "700000"), ("1", "006520", "50000"))


def publish(notice, day):
    moment = datetime.combine(day, time(9), clock.BEIJING)
    Notice.objects.filter(pk=notice.pk).update(state="published", published_at=moment)


def duties(today, group, fund="006519"):
    return [duty for duty in Board(today).duties() if (duty.group, duty.fund.code) == (group, fund)]


def test_nothing_from_before_the_first_day_is_drafted(office):
    DividendPlan.objects.create(share_class_id="006519", record_on=june(6), per_10_shares=1)
    assert draft_notices(FIRST_DAY) == []


def test_a_deferral_is_drafted_once_its_run_is_released(office):
    office.apply("W1", "redeem", "006519", "600000", if_large="defer")
    office.apply("W2", "redeem", "006519", "150000", if_large="cancel")
    decide("006519", office.day, accept=Decimal("0.10"), defer_holder_excess=False)
    office.price()
    run = post_run(run_trial(office.day).pk)
    assert draft_notices(june(10)) == []
    release_run(run.pk)
    [notice] = draft_notices(june(10))
    for line in ("Shares accepted: 375,000.00", "Shares deferred: 300,000.00", "Shares cancelled: 75,000.00"):
        assert line in notice.body_en
    assert notice.title.endswith("发生巨额赎回并延期办理的公告")
    assert "2025年6月9日" in notice.body
    assert [(duty.due_on, duty.notice) for duty in duties(june(10), "ad_hoc")] == [(june(12), notice)]


def test_a_large_redemption_that_is_paid_whole_needs_no_notice(office):
    office.apply("W1", "redeem", "006519", "600000")
    decide("006519", office.day, accept=None, defer_holder_excess=False)
    assert office.clear().large_days.count() == 1
    assert draft_notices(june(10)) == []


def test_a_discarded_draft_does_not_come_back_but_its_duty_stays(office, django_assert_max_num_queries):
    restrict("006519", "daily_limit", june(12), june(30), Decimal(50000))
    [notice] = draft_notices(FIRST_DAY)
    assert "50,000.00" in notice.body
    notice.delete()
    with django_assert_max_num_queries(15):
        assert draft_notices(FIRST_DAY) == []
    [duty] = duties(june(12), "ad_hoc")
    assert (duty.due_on, duty.state, duty.notice, duty.title) == (june(11), "late", None, notice.title)


def test_a_resumption_is_owed_unless_the_suspension_gave_its_day(office):
    suspension = restrict("006519", "no_purchase", june(10), june(20))
    [notice] = draft_notices(FIRST_DAY)
    publish(notice, FIRST_DAY)
    [foretold] = draft_notices(june(18))
    assert [(duty.due_on, duty.state) for duty in duties(june(18), "ad_hoc")] == [
        (june(23), "done"),
        (june(12), "done"),
    ]
    lift_restriction(suspension.pk, june(20))
    [early] = draft_notices(june(18))
    assert "no longer applies from June 20, 2025" in early.body_en
    assert (duties(june(18), "ad_hoc")[0].state, Board(june(18)).outdated()) == ("soon", [foretold])


def test_a_suspension_that_is_carried_on_or_has_no_end_does_not_resume(office):
    restrict("006519", "no_purchase", june(10), june(13))
    restrict("006519", "no_purchase", june(16), date.max)
    restrict("006519", "no_conversion", june(16), date(max(load_calendar().years), 12, 31))
    notices = draft_notices(june(13))
    assert [(each.kind, "Resumes on" in each.body_en) for each in notices] == [("restriction", False)] * 3


def test_a_dividend_and_a_swung_nav_have_their_figures_and_names_stay_text(office):
    Fund.objects.filter(code="006519").update(manager="[a](b) <i>")
    office.price(nav="1.0234")
    Nav.objects.filter(share_class="006519").update(swing_factor=Decimal("-0.005"))
    Nav.objects.filter(share_class="006520").update(nav=Decimal("1.02345678"), has_raised_precision=True)
    Nav.objects.filter(share_class="006521").update(has_raised_precision=True, verified_at=None, published_at=None)
    plan = {"record_on": june(12), "base_on": FIRST_DAY, "per_10_shares": Decimal("0.15")}
    DividendPlan.objects.create(share_class_id="006519", **plan)
    dividend, swung, precise = sorted(draft_notices(FIRST_DAY), key=lambda notice: notice.event)
    assert "(yuan): 0.150\n" in dividend.body_en
    assert "base date: 1.0234\n" in dividend.body_en
    assert dividend.body.endswith(r"\[a\](b) \<i\>")
    assert "Swing factor: -0.50%" in swung.body_en
    assert "1.02345678" in precise.body


def test_only_new_terms_that_change_a_fee_are_announced(office):
    terms = document_of(terms_on(FIRST_DAY)["013799"])
    change_terms({**terms, "min_holding_days": 31}, june(16))
    terms["class"][0]["purchase_fee"][0]["rate"] = "0.04%"
    change_terms({**terms, "management_fee": "0.125%"}, june(23))
    [notice] = draft_notices(FIRST_DAY)
    assert "Management fee: was 0.30% a year, becomes 0.125% a year" in notice.body_en
    assert "becomes 0.04% from ¥0.00" in notice.body_en
    assert [duty.due_on for duty in duties(FIRST_DAY, "document", "013799")[:2]] == [june(26)] * 2


def test_a_new_fund_from_its_offering_to_its_opening(office):
    model = document_of(terms_on(FIRST_DAY)["013799"])
    dates = {"effective": "2025-06-12", "purchases_from": "2025-06-16", "redemptions_from": "2025-07-14"}
    offering = {"offering": ["2025-06-09", "2025-06-10"], "class": [{**model["class"][1], "code": "990100"}]}
    set_up_fund({**model, **dates, **offering, "code": "990100"})
    assert [duty.due_on for duty in duties(FIRST_DAY, "document", "990100")] == [june(6)] * 3
    subscription = office.apply("1", "subscribe", "990100", "10000")
    office.clear()
    office.clear()
    assert draft_notices(june(11)) == []
    record_interest("990100", {subscription.pk: Decimal("1.50")})
    decide_launch("990100", goes_ahead=True)
    office.clear()
    office.clear()
    effective, purchases, redemptions = draft_notices(june(13))
    assert "from interest: 10,001.50" in effective.body_en
    assert purchases.title_en.endswith("opening of purchases")
    assert redemptions.title_en.endswith("opening of redemptions")
    assert duties(june(13), "report", "990100") == []


def test_a_nav_is_done_once_every_class_with_shares_is_published(office):
    office.clear()
    office.price()
    Nav.objects.filter(day=june(10), share_class="006520").update(published_at=None)
    found = [(duty.about, duty.state) for duty in duties(june(12), "nav")]
    assert found == [(june(10), "late"), (june(11), "soon"), (june(9), "done")]


def test_reports_and_the_yearly_update(office):
    found = {duty.about.name: (duty.due_on, duty.state) for duty in duties(date(2025, 7, 22), "report")}
    assert found == {
        "2025Q2": (date(2025, 7, 21), "late"),
        "2025H1": (date(2025, 8, 31), "ahead"),
        "2025Q3": (date(2025, 10, 29), "ahead"),
    }
    for kind in ("quarterly", "prospectus"):
        publish(Notice.objects.create(fund_id="006519", kind=kind, title="T"), date(2025, 7, 22))
    assert [duty.about.name for duty in duties(date(2025, 7, 22), "report") if duty.state == "done"] == ["2025Q2"]
    yearly = {duty.kind: duty.due_on for duty in duties(date(2025, 7, 22), "document")}
    assert yearly == {"summary": date(2025, 11, 7), "prospectus": date(2026, 7, 22)}


def test_past_closes_and_the_report_figures(office):
    office.apply("2", "purchase", "006520", "250000")
    office.clear()
    office.apply("W1", "redeem", "006519", "300000")
    office.clear()
    office.clear(nav="1.0100")
    office.apply("W2", "redeem", "006519", "300000")
    office.price()
    post_run(run_trial(office.day).pk)
    keep_disclosing()
    recorded = FundClose.objects.filter(fund="006519").order_by("day")
    assert [(each.holders, each.net_assets, each.small_days, sorted(each.large_holders)) for each in recorded] == [
        (4, 3_750_000, 1, ["1", "W1", "W2", "W3"]),
        (5, 4_000_000, 2, ["W1", "W2", "W3"]),
        (5, 3_737_000, 3, ["1", "W2", "W3"]),
    ]
    figures = ReportFigures(Fund.objects.get(code="006519"), Period.named("2025Q2"))
    assert figures.movements().rows == [
        ["Shares at the start", 3_700_000, 50_000, 0, 3_750_000],
        ["Purchase", 0, 250_000, 0, 250_000],
        ["Redemption", -300_000, 0, 0, -300_000],
        ["Shares at the end", 3_400_000, 300_000, 0, 3_700_000],
    ]
    assert figures.holders().rows[-1] == ("Whole fund", "All holders", 5, 3_700_000, 740_000, 100)
    first, second, *_others = figures.large_holders().rows
    assert first[2] == "2025-06-09 – 2025-06-09, 2025-06-11 – 2025-06-11"
    assert second[2:] == ("2025-06-09 – 2025-06-10", 1_000_000, 0, 300_000, 700_000, Decimal("18.92"))
    assert figures.performance().rows[0][:5] == ("006519 A", "All that is published", june(9), june(11), 1)


def test_a_small_fund_is_counted_in_a_row(office, monkeypatch):
    def next_close(small_days, nav="1.0000"):
        FundClose.objects.filter(day=closes.last_recorded_day() or date.min).update(small_days=small_days)
        office.clear(nav=nav)
        closes.record_closes()
        small = alerts.small_funds(alerts.latest_closes(), load_calendar())
        return next((each for each in small if each.close.fund_id == "015008"), None)

    assert not next_close(0, nav="20.0000").must_disclose
    monkeypatch.setattr(closes, "FEWEST_HOLDERS", 3)
    assert not next_close(18).must_disclose
    assert next_close(19).must_disclose
    assert next_close(59)[1:] == (june(26), date(2025, 12, 12))
    assert next_close(60)[1:] == (june(26), date(2025, 12, 12))
    assert next_close(61, nav="20.0000") is None


def test_a_late_nav_stays_on_the_board_and_a_published_one_leaves_it(office):
    office.clear()
    states = {duty.about: duty.state for duty in duties(date(2025, 8, 1), "nav")}
    assert (states.get(june(9)), states.get(june(10))) == (None, "late")


@pytest.mark.parametrize("state", ["in_review", "scheduled"])
@pytest.mark.parametrize("how", ["dividend", "removed", "shortened", "replaced", "withdrawn"])
def test_the_notice_of_a_withdrawn_event_goes_back_to_draft(office, how, state):
    terms, reviewer, later = document_of(terms_on(FIRST_DAY)["013799"]), person("reviewer"), clock.now() + timedelta(1)
    DividendPlan.objects.create(share_class_id="006519", record_on=june(12), base_on=FIRST_DAY, per_10_shares=1)
    suspension = restrict("006519", "no_purchase", june(10), june(13))
    change_terms({**terms, "management_fee": "0.2%"}, june(16))
    change_terms({**terms, "management_fee": "0.1%"}, june(23))
    for notice in draft_notices(FIRST_DAY):
        [review] = send_for_review(notice.pk, notice.revision, person("publisher"), later)
        if state == "scheduled":
            approve(review.pk, reviewer)
    change, kinds = {
        "dividend": (lambda: withdraw_dividend("006519", june(12)), ["dividend"]),
        "removed": (lambda: lift_restriction(suspension.pk, june(10)), ["restriction", "resumption"]),
        "shortened": (lambda: lift_restriction(suspension.pk, june(12)), ["restriction", "resumption"]),
        "replaced": (lambda: change_terms({**terms, "management_fee": "0.15%"}, june(23)), ["fee_change"]),
        "withdrawn": (lambda: withdraw_terms("013799", june(23)), ["fee_change"]),
    }[how]
    change()
    publish_due(later)
    assert sorted(Notice.objects.filter(state="draft").values_list("kind", flat=True)) == kinds
    assert Notice.objects.filter(state="published" if state == "scheduled" else state).count() == 5 - len(kinds)
    voided = Approval.objects.filter(state="withdrawn")
    assert len(voided) == (len(kinds) if state == "in_review" else 0)
    for review in voided:
        assert signed_in_as(reviewer).get(f"/console/approvals/{review.pk}/").status_code == 200


def test_a_dividends_notice_is_due_after_its_last_approval_and_by_its_record_date(office):
    people = {"proposed_by": person("operator"), "closed_by": person("reviewer"), "proposed_at": clock.now()}
    for day in (10, 20, 27):
        DividendPlan.objects.create(share_class_id="006519", record_on=june(day), per_10_shares=1)
    # 17:00 UTC is the next day in Beijing.
    for day, closed, state in [(10, 8, "approved"), (20, 8, "approved"), (20, 11, "approved"), (20, 15, "declined")]:
        change = {"share_class": "006519", "record_on": june(day)}
        closed_at = datetime.fromisoformat(f"{june(closed)}T17:00Z")
        Approval.objects.create(
            kind=NewDividend.kind, change=change, lines=[], state=state, closed_at=closed_at, **people
        )
    assert [duty.due_on for duty in duties(FIRST_DAY, "ad_hoc")] == [june(10), june(14), june(27)]


def test_a_small_funds_duties_are_on_the_board_across_a_holiday(office):
    def found():
        return [(duty.due_on.isoformat(), duty.state) for duty in duties(date(2025, 10, 22), "small_fund")]

    def close(day, small_days):
        figures = {"holders": 1, "shares": 1, "by_type": [], "large_holders": {}}
        FundClose.objects.create(fund_id="006519", day=date.fromisoformat(day), small_days=small_days, **figures)

    close("2025-06-30", 19)
    assert found() == []
    close("2025-07-01", 20)
    close("2025-09-26", 59)
    assert found() == [("2025-10-29", "soon")]
    close("2025-09-29", 60)
    close("2025-09-30", 61)
    close("2025-10-09", 0)
    assert found() == [("2025-10-21", "late"), ("2025-10-29", "soon"), ("2026-03-29", "ahead")]
    plan, report, _meeting = duties(date(2025, 10, 22), "small_fund")
    assert plan.title.endswith("解决方案的公告")
    for duty in (plan, report):
        publish(Notice.objects.create(fund=duty.fund, kind=duty.kind, event=duty.key, title="T"), date(2025, 10, 22))
    assert found() == [("2026-03-29", "ahead"), ("2025-10-29", "done"), ("2025-10-21", "done")]
    assert Board(date(2025, 10, 22)).outdated() == []


@pytest.mark.parametrize("edit", [None, "Our words.\n\n{}", "Our words."])
def test_a_recalled_notice_gets_the_current_figures_and_keeps_a_persons_words(office, edit):
    suspension, publisher = restrict("006519", "no_purchase", june(10), date(2025, 7, 31)), person("publisher")
    [notice] = draft_notices(FIRST_DAY)
    if edit:
        text = {"body": edit.format(notice.body), "body_en": edit.format(notice.body_en)}
        notice = edit_notice(notice.pk, notice.revision, publisher, title="T", title_en="T", **text)
    lift_restriction(suspension.pk, date(2025, 7, 10))
    send_for_review(notice.pk, notice.revision, publisher)
    assert draft_notices(FIRST_DAY) == []
    notice.refresh_from_db()
    assert notice.state == "draft"
    assert ("2025年7月9日" in notice.body, "7月31日" in notice.body) == (True, False)
    assert ("Resumes on: July 10, 2025" in notice.body_en, "July 31" in notice.body_en) == (True, False)
    assert notice.body.startswith("Our words.") == bool(edit)
    draft_notices(FIRST_DAY)
    assert Notice.objects.get().revision == notice.revision


def test_an_untouched_draft_follows_its_event_and_a_published_notice_does_not(office):
    office.price()
    swung = Nav.objects.filter(share_class__in=["006519", "006520"])
    swung.update(swing_factor=Decimal("-0.005"))
    published, draft = draft_notices(FIRST_DAY)
    publish(published, FIRST_DAY)
    swung.update(swing_factor=Decimal("-0.004"))
    draft_notices(FIRST_DAY)
    assert [each.pk for each in Notice.objects.filter(body__contains="-0.40%")] == [draft.pk]


@pytest.fixture
def passes(monkeypatch):
    """The days for which the positions are gone over."""
    days, closes_on = [], closes._closes_on
    monkeypatch.setattr(closes, "_closes_on", lambda day: days.append(day) or closes_on(day))
    return days


def test_a_close_is_worked_out_once_whatever_was_posted_or_reversed_since(office, passes):
    office.clear()
    office.apply("W1", "redeem", "006519", "300000")
    office.clear()
    office.apply("2", "purchase", "006520", "250000")
    office.price()
    run = post_run(run_trial(office.day).pk)
    closes.record_closes(1)
    reverse_run(run.pk)
    closes.record_closes()
    closes.record_closes()
    assert passes == [june(9), june(10)]
    recorded = FundClose.objects.filter(fund="006519").order_by("day")
    assert list(recorded.values_list("holders", "shares")) == [(4, 3_750_000)] * 2


def test_the_days_before_the_first_holder_are_not_gone_over(db, monkeypatch, passes):
    monkeypatch.setattr("tests.office.load_opening_lots", lambda lots: None)
    office = Office()
    office.clear()
    purchases = [office.apply(account, "purchase", "006520", "1000") for account in "123"]
    office.clear()
    assert [outcomes_of(each) for each in purchases] == [[("confirmed", "", "1000.00")]] * 3
    closes.record_closes()
    assert passes == []
    office.clear()
    closes.record_closes()
    assert list(FundClose.objects.values_list("day", "shares")) == [(june(11), 3000)]


def test_closes_are_left_to_the_worker_that_is_at_them_and_hold_up_no_run(db, passes):
    other = connections.create_connection(connection.alias)
    try:
        with other.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_lock(%s, 0)", [REGISTER])
            connection.cursor().execute("SET LOCAL lock_timeout = '2s'; SAVEPOINT unlocked")
            closes.record_closes()
            connection.cursor().execute("ROLLBACK TO unlocked")
            cursor.execute("SELECT pg_advisory_unlock_all(), pg_advisory_lock(hashtext('record_closes'))")
            Office().clear()
            closes.record_closes()
            assert passes == []
            cursor.execute("SELECT pg_advisory_unlock_all()")
    finally:
        other.close()
    closes.record_closes()
    assert passes == [FIRST_DAY]
