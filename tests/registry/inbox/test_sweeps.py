from datetime import date, datetime, time
from decimal import Decimal

import pytest
from django.utils import translation

from core import clock
from funds.models import DividendPlan, Notice, Restriction
from registry.clearing import decide, post_run, release_run, run_trial
from registry.inbox import sweeps, tell
from registry.inbox.kinds import wording_of
from registry.inbox.tasks import keep_telling
from registry.models import Account, Message, Run, Sweep
from tests.office import Office
from tests.web.cast import person


@pytest.fixture
def on(monkeypatch):
    def stand(month, day):
        monkeypatch.setattr(clock, "now", lambda: datetime.combine(date(2025, month, day), time(10), clock.BEIJING))

    stand(6, 9)
    with translation.override("en"):
        yield stand


@pytest.fixture
def office(db, on, monkeypatch):
    """Account 1 has a sign-in, 2 an address, and 3 neither. Thirty days from 2025-06-05 end on a Saturday."""
    monkeypatch.setattr(sweeps, "ROWS_A_SLICE", 2)
    young = [("1", "015008", "500", date(2025, 6, 5)), ("1", "015008", "250", date(2025, 6, 6))]
    office = Office(*young, ("2", "015008", "1000"), *((account, "006519", "1000") for account in "123"))
    person("investor", account="1")
    Account.objects.filter(number="2").update(email="two@example.com")
    return office


def told(kind):
    keep_telling()
    return [(each.account_id, wording_of(each)) for each in Message.objects.filter(kind=kind).order_by("pk")]


def held_back(office):
    office.price()
    return post_run(run_trial(office.day).pk)


def publish(fund, title):
    notice = {"kind": "ad_hoc", "body": "正文", "state": "published", "published_at": clock.now()}
    return Notice.objects.create(fund_id=fund, title=title, **notice)


def test_a_run_tells_those_who_can_be_reached_once_it_is_released_and_only_once(office):
    bought = office.apply("1", "purchase", "040038", "12345.60")
    office.apply("2", "redeem", "006519", "5000")
    office.apply("3", "redeem", "006519", "100")
    office.apply("nobody", "purchase", "040038", "100")
    run = held_back(office)
    assert told("confirmation") == []

    release_run(run.pk)
    [(first, confirmed), (second, rejected)] = told("confirmation")
    assert (first, second) == ("1", "2")
    assert "12,345.60 yuan bought 12,345.60 shares, with a fee of 0.00 yuan." in confirmed.body
    assert confirmed.path == f"/portal/orders/{bought.pk}/"
    assert rejected.title.endswith("Rejected")
    assert "Not enough shares are held" in rejected.body

    Sweep.objects.update(reached="", is_done=False)
    assert len(told("confirmation")) == 2


def test_every_kind_of_order_has_its_words(office):
    office.apply("1", "redeem", "006519", "100")
    office.apply("1", "dividend_method", "006519", method="reinvest")
    office.apply("1", "purchase", "999999", "100")
    office.apply("1", "cancel", "040038", ref=office.apply("1", "purchase", "040038", "100").serial)
    office.apply("2", "convert", "015008", "200", to_class="006519")
    office.clear()
    messages = told("confirmation")
    text = "\n".join(f"{wording.title}\n{wording.body}" for _account, wording in messages)
    assert len(messages) == 5
    for words in (
        "100.00 shares were redeemed. You receive 100.00 yuan",
        "Your dividend method is now: Reinvest.",
        "Purchase, 999999: Rejected",
        ": Cancelled",
        "200.00 shares became ",
    ):
        assert words in text


def test_each_day_of_a_deferral_is_told(office):
    person("investor", account="W1")
    office.apply("W1", "redeem", "006519", "400000", if_large="defer")
    decide("006519", office.day, accept=Decimal("0.10"), defer_holder_excess=False)
    office.clear()
    office.clear()
    [(_, first), (_, second)] = told("confirmation")
    assert first.title.endswith("Partly deferred")
    assert "300,300.00 shares were redeemed" in first.body
    assert "99,700.00 shares are deferred" in first.body
    assert "99,700.00 shares were redeemed" in second.body


def test_a_dividend_is_told_after_its_release(office):
    DividendPlan.objects.create(share_class_id="006519", record_on=office.day, per_10_shares=Decimal("0.25"))
    run = held_back(office)
    assert told("dividend") == []
    release_run(run.pk)
    body = "The 1,000.00 shares that you held on 2025-06-09 earned 25.00 yuan.\nIt is paid in cash."
    assert sorted((account, wording.body) for account, wording in told("dividend")) == [("1", body), ("2", body)]


@pytest.mark.parametrize(("suspended_through", "day"), [(None, 7), (date(2025, 7, 8), 9)])
def test_lots_are_told_together_on_the_day_that_they_can_be_redeemed(office, on, suspended_through, day):
    if suspended_through:
        dates = {"starts_on": date(2025, 7, 7), "ends_on": suspended_through}
        Restriction.objects.create(fund_id="015008", kind="no_redemption", **dates)
    on(7, day - 1)
    assert told("maturity") == []
    on(7, day)
    [(account, wording)] = told("maturity")
    assert (account, wording.path) == ("1", "/portal/maturities/")
    assert wording.body.startswith(f"750.00 shares are past their minimum holding period from 2025-07-0{day}")


def test_a_maturity_is_caught_up_and_a_fund_without_a_holding_period_has_none(office, on):
    office.apply("1", "purchase", "006519", "1000")
    office.clear()
    keep_telling()
    on(7, 8)
    assert [wording.body[:6] for _account, wording in told("maturity")] == ["750.00"]


def test_a_document_is_told_of_before_and_after_it_expires(office, on):
    Account.objects.filter(number__in="13").update(document_expires_on=date(2025, 7, 10))
    counts = []
    for day in [(6, 9), (6, 10), (7, 10), (7, 11), (7, 12)]:
        on(*day)
        counts.append(len(told("document_expiring")))
    assert counts == [0, 1, 1, 2, 2]
    assert [wording.title for _account, wording in told("document_expiring")] == [
        "Your identity document expires soon",
        "Your identity document has expired",
    ]


def test_a_notice_reaches_the_holders_that_released_runs_show(office):
    person("investor", account="4")
    office.apply("4", "purchase", "006519", "1000")
    office.apply("2", "redeem", "006519", "1000")
    held_back(office)
    Notice.objects.create(fund_id="006519", kind="ad_hoc", title="草稿", body="正文")
    publish("040038", "别的基金")
    notice = publish("006519", "公告")
    found = sorted((account, wording.title, wording.path) for account, wording in told("notice"))
    assert found == [(account, "公告", f"/announcements/{notice.pk}/") for account in "12"]


def test_with_nothing_new_a_turn_reads_no_large_table(office, django_assert_max_num_queries):
    office.clear()
    keep_telling()
    with django_assert_max_num_queries(10) as queries:
        keep_telling()
    assert not [each for each in queries if any(big in each["sql"] for big in ("_account", "_confirmation", "_lot"))]


def test_a_trial_goes_first(office):
    publish("006519", "公告")
    office.price()
    run = Run.objects.filter(pk=run_trial(office.day).pk)
    run.update(state="trial")
    assert told("notice") == []
    run.update(state="staged")
    assert len(told("notice")) == 2


def test_a_repeated_key_changes_nothing(office):
    facts = {"day": date(2025, 7, 1), "is_past": False}
    assert tell("1", "key", "document_expiring", facts)
    assert not tell("1", "key", "document_expiring", {**facts, "is_past": True})
    assert tell("2", "key", "document_expiring", facts)
    assert Message.objects.get(account="1").facts == {"day": "2025-07-01", "is_past": False}
    with pytest.raises(ValueError, match="no wording"):
        tell("1", "other", "unheard_of", {})
