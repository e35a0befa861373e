from datetime import date
from decimal import Decimal

import pytest

from funds.models import DividendPlan
from registry.clearing import reverse_run
from registry.clearing.posting import post_run
from registry.clearing.trial import purge_discarded
from registry.intake import take_in
from registry.models import Confirmation
from tests.office import Office
from tests.web.cast import link, text_of
from tests.web.console.review.steps import exported, href, queries_for, trial, url
from web import paging


@pytest.fixture
def run(register):
    register.apply("1", "redeem", "015008", "400")
    register.apply("3", "purchase", "015008", "1003")
    register.apply("4", "purchase", "015009", "250")
    register.apply("5", "redeem", "015008", "1")
    register.apply("6", "redeem", "006519", "10")
    register.apply("6", "purchase", "999999", "10")
    DividendPlan.objects.create(share_class_id="006519", record_on=register.day, per_10_shares=Decimal("0.1"))
    return trial(register)


MOVEMENTS = (
    "3,001,500.00 1,250.00 -400.00 3,002,350.00 "
    "A 015008 3,001,500.00 1,000.00 -400.00 3,002,100.00 "
    "C 015009 0.00 250.00 — 250.00"
)


def test_opening_movements_and_closing_stay_the_same_through_a_runs_life(register, run, reviewer):
    def shown():
        return text_of(reviewer.get(url("review", run.pk)))

    assert MOVEMENTS in shown()
    post_run(run.pk)
    assert MOVEMENTS in shown()
    reverse_run(run.pk)
    register.clear(nav="2")
    register.apply("W1", "redeem", "015008", "77")
    register.clear()
    assert MOVEMENTS in shown()
    assert "This run was reversed" in shown()
    assert ["015009", "0.00", "250.00", "", "250.00"] in [
        [row[0], *row[2:]] for row in exported(reviewer, url("review", run.pk))
    ]


def test_opening_and_closing_shares_open_into_their_holders(run, reviewer):
    post_run(run.pk)
    page = reviewer.get(url("review", run.pk))
    for total in ("3,001,500.00", "3,002,350.00", "3,002,100.00"):
        assert f"{reviewer.get(href(page, total)).context['total']:,}" == total


def test_rejections_income_and_dividends_are_totalled(run, reviewer):
    text = text_of(reviewer.get(url("review", run.pk)))
    assert "Count Not enough shares are held 2 There is no such share class 1" in text
    assert "040038 2025-06-09 3,000,000.00 150.00" in text
    assert "Cash dividend 4 3,007,777.00 30,077.77" in text_of(reviewer.get(url("review-dividend-totals", run.pk)))


def test_every_total_opens_into_as_many_rows_as_it_counts(run, reviewer):
    outcomes = reviewer.get(url("review", run.pk)).context["outcomes"]
    assert len(outcomes) == 6
    for total in outcomes:
        assert len(reviewer.get(total["rows"]).context["rows"]) == total["applications"] == 1
        assert len(exported(reviewer, total["rows"])) == 1


@pytest.mark.parametrize(
    ("page", "total", "expected"),
    [
        ("review", "1,000.00", "1,003.00 ÷ (1 + 0.30%) = 1,000.00"),
        ("review", "-400.00", "400.00 × 1.0000 = 400.00"),
        ("review", "150.00", "150.00 × 1,000,000.00 ÷ 3,000,000.00 = 50.00"),
        ("review", "2", "Reason: Not enough shares are held."),
        ("review-dividend-totals", "4", "7,777.00 × 0.1 ÷ 10 = 77.77"),
    ],
)
def test_a_total_opens_into_its_rows_and_a_row_into_its_working(run, reviewer, page, total, expected):
    rows = reviewer.get(href(reviewer.get(url(page, run.pk)), total))
    assert expected in text_of(reviewer.get(href(rows, "Working"), follow=True))


def test_each_list_filters_and_exports(run, reviewer):
    assert exported(reviewer, url("review-entries", run.pk) + "?account=1") == [
        ["1", "000", "015008", "Redemption", "2025-03-03", "-400.00"]
    ]
    assert len(exported(reviewer, url("review-entries", run.pk) + "?fund=015008")) == 3
    assert [row[5] for row in exported(reviewer, url("review-dividends", run.pk) + "?account=2")] == ["77.77"]
    assert [row[3] for row in exported(reviewer, url("review-income", run.pk))] == ["50.00"] * 3
    assert len(exported(reviewer, url("review-confirmations", run.pk) + "?account=6")) == 2


@pytest.mark.parametrize(
    "query", ["type=nonsense", "differs_from=1e99", f"account={'1' * 41}", "fund=nobody", "applied_on=x"]
)
def test_a_filter_that_fits_nothing_lists_nothing(run, reviewer, query):
    assert "No rows here" in text_of(reviewer.get(f"{url('review-confirmations', run.pk)}?{query}"))


@pytest.mark.parametrize(
    "name", ["review", "working", "dividend-working", "income-working", "entry-working", "holder-limit"]
)
def test_what_does_not_exist_is_not_found(run, reviewer, name):
    assert [reviewer.get(url(name, number)).status_code for number in (0, 10**30)] == [404, 404]


def test_what_changed_since_the_last_trial(register, reviewer):
    register.apply("4", "purchase", "015009", "250")
    register.apply("W1", "redeem", "040038", "100")
    emptying = register.apply("2", "redeem", "006519", "7770")
    first = trial(register)
    assert "Since the last trial" not in text_of(reviewer.get(url("review", first.pk)))
    register.apply("2", "cancel", "006519", ref=emptying.serial)
    second = trial(register, nav="1.25")
    purge_discarded()

    page = reviewer.get(url("review", second.pk))
    assert "015009 Purchase Confirmed 1 200.00 250.00 250.00" in text_of(page)
    assert [row["share_class"] for row, *_ in page.context["since"]["outcomes"]] == ["006519"] * 4 + ["015009"]
    changed = href(page, "Rows that are new or changed")
    assert [(row[0], row[6], row[8]) for row in exported(reviewer, changed)] == [
        ("2", "Cancellation", "Confirmed"),
        ("2", "Redemption", "Cancelled"),
        ("4", "Purchase", "Confirmed"),
    ]
    assert "In the last trial Confirmed 250.00" in text_of(reviewer.get(changed))
    assert [row[6] for row in exported(reviewer, href(page, "Rows that are gone"))] == ["Small balance redeemed"]

    post_run(second.pk)
    purge_discarded()
    assert "Only its totals are kept" in text_of(reviewer.get(url("review", second.pk)))
    assert "its rows are no longer kept" in text_of(reviewer.get(url("review", first.pk)))


def test_a_trial_says_when_it_is_out_of_date_or_has_no_results(register, reviewer):
    register.apply("4", "purchase", "015009", "250")
    waiting = trial(register, verified=False)
    assert "No results yet Class 040038 has no verified income" in text_of(reviewer.get(url("review", waiting.pk)))
    run = trial(register)
    assert "inputs have changed" not in text_of(reviewer.get(url("review", run.pk)))
    register.apply("4", "purchase", "015009", "1")
    assert "inputs have changed" in text_of(reviewer.get(url("review", run.pk)))


def test_rows_page_and_cost_a_fixed_number_of_queries(register, run, reviewer, monkeypatch):
    names = ("review-confirmations", "review-entries", "review-dividends", "review-income", "review")
    run = trial(register)
    few = [queries_for(reviewer, url(name, run.pk)) for name in names]
    take_in([register.submission("7", "purchase", "015009", "10") for _ in range(70)])
    register.apply("9", "purchase", "006520", "10")
    run = trial(register)
    assert [queries_for(reviewer, url(name, run.pk)) for name in names] == few
    pages = [reviewer.get(url("review-confirmations", run.pk))]
    while pages[-1].context["page"].after:
        pages.append(reviewer.get(link(pages[-1], "next")))
    seen = [row.pk for page in pages for row, *_ in page.context["rows"]]
    assert len(pages) > 1
    assert seen == list(Confirmation.with_drafts.of(run.pk).order_by("id").values_list("id", flat=True))

    monkeypatch.setattr(paging, "SEARCH_ROWS", 60)
    searching = reviewer.get(url("review-confirmations", run.pk) + "?share_class=006520")
    assert "Searching on" in searching.text
    assert len(reviewer.get(link(searching, "next")).context["rows"]) == 1


def test_the_working_of_many_lots_costs_no_more_queries(db, reviewer):
    office = Office(*(("1", "020985", "10", date(2025, 5, day)) for day in range(6, 26)))
    costs = []
    for shares in ("5", "150"):
        application = office.apply("1", "redeem", "020985", shares)
        office.clear()
        costs.append(queries_for(reviewer, url("working", application.confirmations.get().pk)))
    assert costs[0] == costs[1]
