from datetime import date
from decimal import Decimal as D

import pytest

from core.problems import BadInput
from funds.operations import load_terms, record_incomes
from funds.terms_file import parse_terms, read_terms
from registry.clearing import post_run, reverse_run, run_trial
from registry.closures import closures_of, set_closures
from registry.disclosure.closes import record_closes
from registry.freezes import lift_freeze, place_freeze
from registry.ledger import fund_shares
from registry.models import Accrual, ClassChange, Confirmation, Decision, FundClose, Lot, Position, Registrar
from registry.quotes import quote
from registry.returns.portfolio import portfolio_of
from registry.review.large import Choice, LargeRedemption, effect_of
from registry.rules.income import shares_to_carry
from registry.statements.making import make_statements
from registry.statements.periods import Period
from registry.verify import verify
from tests.money_market import TERMS, A, B, H, MoneyMarketOffice
from tests.office import LONG_AGO, outcomes_of
from tests.registry.exchange.outbound.told import told

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("english")]


def held(account):
    rows = Position.objects.filter(account=account).exclude(shares=0, accrued=0)
    return {row.share_class_id: (str(row.shares), str(row.accrued)) for row in rows}


def test_a_position_moves_up_at_the_threshold_with_lots_and_income_and_a_reversal_moves_it_back():
    office = MoneyMarketOffice(("1", A, "4000"), ("2", A, "4000"))
    office.apply("1", "purchase", A, "1000")
    office.apply("2", "purchase", A, "999.99")
    office.price()
    run = post_run(run_trial(office.day).pk)
    assert held("1") == {B: ("5000.00", "0.20")}
    assert held("2") == {A: ("4999.99", "0.20")}
    lots = Lot.objects.filter(position__account="1").order_by("id").values_list("shares", "started_on")
    assert list(lots) == [(4000, LONG_AGO), (1000, date(2025, 6, 10))]
    assert verify() == []
    reverse_run(run.pk)
    assert held("1") == {A: ("4000.00", "0.00")}
    assert not ClassChange.objects.exists()
    assert verify() == []


def test_a_position_moves_down_and_an_order_in_the_old_class_is_told_why_it_fails():
    office = MoneyMarketOffice(("1", B, "5000"), ("1", A, "100"), ("2", B, "4000"), ("2", A, "1000"), ("3", B, "5000"))
    office.apply("1", "redeem", B, "200")
    office.clear()
    # It earned 0.25 in B. In A its 0.005 is the largest remainder, and takes the fen that is left of 150.06.
    assert held("1") == {A: ("4900.00", "0.26")}
    assert held("2") == {B: ("5000.00", "0.25")}
    assert held("3") == {B: ("5000.00", "0.25")}
    stale, bought = office.apply("1", "redeem", B, "10"), office.apply("2", "purchase", A, "10")
    office.clear()
    assert outcomes_of(stale) == [("rejected", "class_changed", None)]
    assert outcomes_of(bought) == [("confirmed", "", "10.00")]
    assert held("2") == {A: ("10.00", "0.00"), B: ("5000.00", "0.50")}
    assert verify() == []


def test_frozen_shares_and_deferred_redemptions_wait_in_their_class():
    office = MoneyMarketOffice(("1", A, "6000"), ("2", B, "400000"))
    freeze = place_freeze("pledge", "1", authority="Bank", reference="1", distributor="000", share_class=A, shares=D(1))
    office.apply("2", "redeem", B, "399000")
    Decision.objects.create(trade_date=office.day, fund_id=A, accept=D("0.116"), defer_holder_excess=False)
    office.clear(per_10k="0")
    # 11.6% of 3,406,000 is 395,096.
    assert (held("1"), held("2")) == ({A: ("6000.00", "0.00")}, {B: ("4904.00", "0.00")})
    lift_freeze(freeze.pk)
    office.clear(per_10k="0")
    assert (held("1"), held("2")) == ({B: ("6000.00", "0.00")}, {A: ("1000.00", "0.00")})
    assert verify() == []


def test_after_a_closed_day_both_sides_of_a_move_cover_the_same_days():
    office, tuesday = MoneyMarketOffice(("1", A, "4000")), date(2025, 6, 10)
    office.clear()
    set_closures(2025, [*closures_of(2025), tuesday])
    office.apply("1", "purchase", A, "1000")
    record_incomes([(code, tuesday, D("0.5")) for code in (A, B, H)], verified=True)
    run = office.clear()
    rows = Accrual.objects.filter(posting=run.pk, position__account="1").order_by("position__share_class_id")
    # Monday's 0.20 moves along with these two days'.
    assert list(rows.values_list("first_day", "earned", "change")) == [
        (tuesday, [D("0.20"), D("0.20")], D("-0.20")),
        (tuesday, [0, 0], D("0.60")),
    ]
    assert verify() == []


def test_the_holder_and_the_distributor_are_told_of_a_class_change():
    office = MoneyMarketOffice(("1", A, "4000"))
    office.apply("1", "purchase", A, "1000")
    run = office.clear()
    office.clear()

    portfolio = portfolio_of("1", office.day)
    [position] = portfolio.held
    assert (position.value, position.cost, portfolio.cumulative_profit) == (D("5000.45"), 5000, D("0.45"))
    [statement] = make_statements(["1"], Period(date(2025, 6, 9), date(2025, 6, 10)), office.day)
    assert [(line.closing.shares, line.totals.profit) for line in statement.lines] == [
        (0, D("0.20")),
        (5000, D("0.25")),
    ]
    assert (
        "5,000.00 shares and ¥0.20 of accrued income moved from class 040038 to class 040039"
        in statement.explanations[-1]
    )

    Registrar.objects.update(code="H0")
    names = ("BusinessCode", "FundCode", "ConfirmedVol", "SharesAdjustmentFlag", "UndistributeMonetaryIncome")
    assert [tuple(row[name] for name in names) for row in told(run, "000") if row["TAAccountID"] == "1"][1:] == [
        ("145", A, 5000, "8", D("0.20")),
        ("144", B, 5000, "8", D("0.20")),
    ]
    [prices] = [row for row in told(run, "000", "07") if row["FundCode"] == H]
    assert (prices["NAV"], prices["FaceValue"]) == (100, 100)


def test_an_exchange_class_earns_at_par_100_settles_in_proportion_and_carries_whole_shares():
    office = MoneyMarketOffice(("1", H, "8000"), carry="daily")
    office.clear(per_10k="1.9000")
    # 800,000 × 1.9 ÷ 10,000 = 152.00: one share, and 52.00 left.
    assert held("1") == {H: ("8001.00", "52.00")}
    sold, bought = office.apply("1", "redeem", H, "2000.25"), office.apply("2", "purchase", H, "1250")
    office.clear(per_10k="0.5000")
    # 800,152 earns 40.01, and a quarter of 92.01 is settled.
    paid = Confirmation.objects.get(application=sold)
    assert (paid.nav, paid.amount, paid.income, paid.net) == (100, 200025, 23, 200048)
    assert outcomes_of(bought) == [("confirmed", "", "12.50")]
    assert held("1") == {H: ("6000.75", "69.01")}
    assert portfolio_of("1", office.day).value == D("600144.01")
    assert portfolio_of("1", office.day).cumulative_profit == D("192.01")
    at = office.submission("2", "purchase", H, "500").submitted_at
    assert quote("2", "purchase", H, D(500), at=at).price.shares == 5
    record_closes()
    close = FundClose.objects.get(fund=A, day=date(2025, 6, 9))
    assert (close.shares, close.net_assets, close.large_holders["1"]) == (3800000, 3800000, "800000.00")
    assert verify() == []


def test_an_exchange_share_counts_as_100_in_a_large_redemption_and_the_holder_limit():
    office = MoneyMarketOffice(("1", H, "9000"), ("2", A, "100000"))
    assert fund_shares()[A] == 4_000_000
    of_h, of_a = office.apply("1", "redeem", H, "7000"), office.apply("2", "redeem", A, "100000")
    too_much = office.apply("3", "purchase", H, "3200000")
    Decision.objects.create(trade_date=office.day, fund_id=A, accept=D("0.1"), defer_holder_excess=False)
    large = office.clear(per_10k="0").large_days.get()
    assert (large.base, large.requested, large.accepted) == (4_000_000, 800_000, 400_000)
    assert effect_of(LargeRedemption.of(large), Choice(D("0.1"), False)).deferred == 400_000
    assert outcomes_of(of_h) == [("partial", "large_redemption", "3500.00")]
    assert outcomes_of(of_a) == [("partial", "large_redemption", "50000.00")]
    assert outcomes_of(too_much) == [("rejected", "holder_limit", None)]
    assert verify() == []


@pytest.mark.parametrize(
    ("accrued", "shares"), [("99.99", "0.00"), ("200.00", "2.00"), ("-99.99", "0.00"), ("-150", "-1.00")]
)
def test_only_whole_hundreds_are_carried(accrued, shares):
    terms = parse_terms(read_terms(TERMS.encode())).share_class(H)
    assert str(shares_to_carry(D(accrued), terms)) == shares


@pytest.mark.parametrize(
    ("old", "new", "field"),
    [
        ('upgrade_to = "040039"', 'upgrade_to = "511600"', "class[1].upgrade_to"),
        ('upgrade_to = "040039"', 'upgrade_to = "006519"', "class[1].upgrade_to"),
        ('upgrade_to = "040039"', "", "class[1].upgrade_to"),
        ('upgrade_at = "5000"', 'upgrade_at = "0"', "class[1].upgrade_at"),
        ('par = "100"', 'par = "10"', "class[3].par"),
        ('par = "100"', 'par = "1"', "class[3].par"),
    ],
)
def test_faulty_class_terms_name_their_key(old, new, field):
    load_terms(TERMS.encode())
    with pytest.raises(BadInput) as bad:
        load_terms(TERMS.replace(old, new).encode(), applies_from=date(2025, 7, 1))
    assert [problem.field for problem in bad.value.problems] == [field]
