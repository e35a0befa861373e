import re
from collections import Counter
from datetime import date
from decimal import ROUND_DOWN, ROUND_HALF_UP, Decimal

import pytest
from django.utils import translation

from funds.models import DividendPlan, Restriction
from funds.operations import load_terms, record_navs
from registry.books import Book, load_book
from registry.clearing import clear_day, decide, reverse_run, run_trial
from registry.clearing.posting import post_run
from registry.models import Accrual, Confirmation, Dividend, Entry
from registry.review.earnings import dividend_working, income_working
from registry.review.rows import cause_of
from registry.review.working import working_of
from tests.books import BOOKS
from tests.office import FIRST_DAY, FUNDS, Office

pytestmark = pytest.mark.django_db
FEN = Decimal("0.01")
STORED = ("nav", "shares", "amount", "fee", "net", "income", "fee_to_fund", "top_up", "to_shares")


@pytest.fixture(autouse=True)
def english():
    with translation.override("en"):
        yield


def half_up(value):
    return Decimal(value).quantize(FEN, ROUND_HALF_UP)


def text_of(formula):
    return "".join(str(term.value) for term in formula)


def value_of(formula):
    """What a reader with a calculator gets."""
    source = re.sub(r"[0-9.]+", r"Decimal('\g<0>')", text_of(formula))
    source = source.translate({ord("×"): "*", ord("÷"): "/", ord("−"): "-", ord("["): "half_up(", ord("]"): ")"})
    return Decimal(eval(source, {"Decimal": Decimal, "half_up": half_up}))


def lines_of(working):
    return [(step.label, text_of(step.formula), str(step.result)) for step in working.steps]


def check_formulas(working):
    for step in (step for step in working.steps if step.formula):
        rounding = ROUND_DOWN if step.remark.startswith("Cut down") else ROUND_HALF_UP
        assert value_of(step.formula).quantize(FEN, rounding) == step.result, step
    for charge, fee, fee_to_fund in working.lots:
        assert (half_up(value_of(fee)) if fee else 0) == charge.fee
        assert (half_up(value_of(fee_to_fund)) if fee_to_fund else 0) == charge.fee_to_fund


def check_every_confirmation():
    seen = Counter()
    for row in Confirmation.objects.select_related("application"):
        working = working_of(row)
        assert working.agrees
        if row.nav is None:
            assert working.notes and not working.steps
        else:
            assert working.figures == {name: getattr(row, name) for name in STORED}
            last = row.to_shares if row.type == "convert" else row.shares if row.application.amount else row.net
            assert working.steps[-1].result == last
            check_formulas(working)
        seen[row.type, row.status] += 1
    return seen


@pytest.fixture
def varied():
    office = Office(
        ("1", "020985", "1000.37"),
        ("1", "020985", "2000.55", date(2025, 5, 20)),
        ("1", "020985", "3000.91", date(2025, 6, 5)),
        ("2", "006519", "7777.77", date(2025, 5, 28)),
        ("3", "006520", "100"),
        ("4", "040038", "5000.55"),
        ("5", "013799", "333.33"),
        ("6", "006519", "4321.09"),
        *((account, "006520", "3000000") for account in "789"),
    )
    cut_down = (FUNDS / "013799.toml").read_text().replace("max_holder", 'share_rounding = "down"\nmax_holder')
    load_terms(cut_down.encode(), applies_from=FIRST_DAY)
    office.apply("1", "redeem", "020985", "4500.12")
    office.apply("2", "convert", "006519", "5000.01", to_class="020985", discount=Decimal("0.4"))
    office.apply("1", "convert", "020985", "500", to_class="006520")
    office.apply("3", "redeem", "006520", "95")
    office.apply("4", "redeem", "040038", "5000.55")
    office.apply("5", "purchase", "013799", "9999.99", discount=Decimal("0.1"))
    office.apply("6", "purchase", "006519", "6000000")
    office.apply("6", "purchase", "015009", "1234.56")
    office.apply("6", "dividend_method", "006519", method="reinvest")
    office.apply("6", "redeem", "015008", "1")
    office.apply("6", "cancel", "006519", ref=office.apply("6", "purchase", "006519", "100").serial)
    office.apply("W1", "redeem", "015008", "500000")
    office.apply("W2", "convert", "015008", "123456.78", to_class="006519")
    decide("015008", office.day, accept=Decimal("0.10"), defer_holder_excess=False)
    office.clear(nav="1.0567")
    DividendPlan.objects.create(share_class_id="006519", record_on=office.day, per_10_shares=Decimal("0.135"))
    Restriction.objects.create(
        fund_id="020985", kind="net_purchase_cap", starts_on=office.day, ends_on=office.day, limit=700
    )
    office.apply("7", "purchase", "020985", "1000")
    decide("015008", office.day, accept=None, defer_holder_excess=False)
    for nav in ("1.0601", "1.0602", "1.0603", "1.0604"):
        office.clear(nav=nav, per_10k="0.4321")
    return office


def test_the_working_gives_the_stored_figures_of_every_row_of_a_varied_book(varied):
    assert check_every_confirmation() == {
        ("redeem", "confirmed"): 4,
        ("redeem", "partial"): 1,
        ("redeem", "rejected"): 1,
        ("convert", "confirmed"): 2,
        ("convert", "partial"): 1,
        ("forced_redeem", "confirmed"): 1,
        ("purchase", "confirmed"): 3,
        ("purchase", "partial"): 1,
        ("purchase", "cancelled"): 1,
        ("cancel", "confirmed"): 1,
        ("dividend_method", "confirmed"): 1,
    }
    assert set(Dividend.objects.values_list("method", flat=True)) == {"cash", "reinvest"}
    for row in Dividend.objects.all():
        working = dividend_working(row)
        assert working.figures == {"method": row.method, "cash": row.cash, "reinvested": row.reinvested}
        check_formulas(working)
    assert {len(row.earned) for row in Accrual.objects.all()} == {1, 3}
    for row in Accrual.objects.all():
        working = income_working(row)
        assert [step.result for step in working.steps] == row.earned
        assert all(abs(value_of(step.formula) - step.result) < FEN for step in working.steps)
    for entry in Entry.objects.exclude(kind="opening"):
        cause = cause_of(entry)
        if entry.kind == "reinvest":
            assert cause.reinvested == entry.shares
        else:
            assert (cause.application_id, cause.type) == (entry.application_id, re.sub("_in|_out", "", entry.kind))


@pytest.mark.django_db(transaction=True)
def test_the_working_gives_the_examples_of_the_prospectus():
    for day in load_book(Book(BOOKS / "prospectus")).days:
        clear_day(day)
    assert sum(check_every_confirmation().values()) == 19
    assert lines_of(working_of(Confirmation.objects.get(type="purchase", amount=400_000))) == [
        ("Net amount invested", "400000.00 ÷ (1 + 0.0030)", "398803.59"),
        ("Fee", "400000.00 − 398803.59", "1196.41"),
        ("Shares confirmed", "398803.59 ÷ 1.05600000", "377654.91"),
    ]


def test_a_subscription_is_explained_when_accepted_and_when_confirmed():
    office = Office()
    terms = (FUNDS / "015008.toml").read_text().replace("01500", "99000")
    for old, new in (
        ("2022-01-28", "06-02"),
        ("2022-03-08", "06-09"),
        ("2022-03-10", "06-11"),
        ("2022-03-18", "07-01"),
    ):
        terms = terms.replace(old, f"2025-{new}")
    load_terms(terms.replace("2022-04-11", "2025-07-11").encode())
    office.apply("1", "subscribe", "990008", "10000", interest=Decimal("5.00"))
    office.clear()
    office.clear()
    accepted, confirmed = map(working_of, Confirmation.objects.order_by("id"))
    assert accepted.notes == ["Its shares are worked out when the fund takes effect, on 2025-06-11."]
    assert lines_of(confirmed)[-1] == ("Shares confirmed", "(9980.04 + 5.00) ÷ 1.00", "9985.04")
    assert confirmed.agrees


def test_a_redemption_is_worked_lot_by_lot_under_the_terms_of_its_day():
    office = Office(("1", "020985", "1000", date(2025, 4, 20)), ("1", "020985", "2000", date(2025, 6, 5)))
    office.apply("1", "redeem", "020985", "1500")
    office.clear(nav="1.2345")
    load_terms((FUNDS / "020985.toml").read_bytes().replace(b'"0.50%"', b'"0.25%"'), applies_from=office.day)
    working = working_of(Confirmation.objects.get())
    assert [(each.days_held, str(each.fee), str(each.fee_to_fund)) for each, *_ in working.lots] == [
        (51, "6.17", "4.63"),
        (5, "9.26", "9.26"),
    ]
    assert lines_of(working)[1:] == [
        ("Redemption fee", "6.17 + 9.26", "15.43"),
        ("Of which the fund keeps", "4.63 + 9.26", "13.89"),
        ("Net amount paid", "1851.75 − 15.43", "1836.32"),
    ]


@pytest.mark.parametrize(
    ("order", "expected"),
    [
        (("1", "redeem", "015008", "1200"), "held 1,500.00 shares, of which 1,000.00 had matured by 2025-06-09"),
        (("1", "redeem", "015008", "1200"), "The next lot matures on 2025-07-07."),
        (("2", "redeem", "015008", "5"), "held 0.00 shares"),
        (("1", "purchase", "006521", "1000"), "at least ¥500,000.00 the first time, and ¥1,000.00 after that"),
        (("W1", "redeem", "006519", "5"), "redeems at least 10.00 shares"),
        (("1", "subscribe", "015008", "1000"), "Its offering is from 2022-01-28 to 2022-03-08."),
        (("1", "purchase", "006519", "4000000"), "50% or more"),
        (("1", "purchase", "020985", "101"), "The limit that day was ¥100.00"),
        (("1", "purchase", "999999", "1"), "Reason: There is no such share class."),
    ],
)
def test_a_rejection_gives_the_figures_of_its_day(order, expected):
    office = Office(("1", "015008", "1000"), ("1", "015008", "500", date(2025, 6, 5)))
    Restriction.objects.create(fund_id="020985", kind="daily_limit", starts_on=FIRST_DAY, ends_on=FIRST_DAY, limit=100)
    application = office.apply(*order)
    office.clear()
    office.apply("1", "redeem", "015008", "700")
    office.clear()
    assert expected in " ".join(working_of(Confirmation.objects.get(application=application)).notes)


def test_a_reversed_run_whose_nav_was_corrected_says_that_it_no_longer_adds_up():
    office = Office()
    office.apply("W1", "convert", "006519", "1000", to_class="020986")
    office.price()
    run = run_trial(office.day)
    if run.state == "staged":
        post_run(run.pk)
    reverse_run(run.pk)
    row = Confirmation.with_drafts.of(run.pk).get()
    assert working_of(row).agrees
    record_navs([("020986", FIRST_DAY, Decimal("1.25"))], verified=True)
    assert not working_of(row).agrees
