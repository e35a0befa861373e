"""The demo funds' own limits on small portfolios. Net assets are 1,000 yuan, so 100 is 10%."""

from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path

import pytest
from django.utils import translation

from core.problems import BadInput
from custody.limits import evaluate
from custody.limits.facts import Facts, Held
from custody.limits.judging import judge
from custody.models import Holding, Portfolio
from funds.operations import bundled_calendar, load_terms
from funds.terms_file import parse_terms, read_terms
from funds.terms_text import toml_of
from registry.disclosure.closes import record_closes
from registry.models import FundClose
from tests.office import Office

FUNDS = Path(__file__).parents[2] / "mingce/demo/funds"
TERMS = {path.stem: parse_terms(read_terms(path.read_bytes())) for path in FUNDS.glob("*.toml")}
BOND, SISTER, MIXED, MONEY = "015008", "006519", "020985", "040038"
# The eve of the National Day closure: 5 working days on is 15 October.
DAY, CALENDAR = date(2025, 9, 30), bundled_calendar()


def line(kind, value, days=None, **facts):
    due = None if days is None else DAY + timedelta(days)
    return Holding(kind=kind, name=facts.pop("name", kind), value=Decimal(value), matures_on=due, **facts)


def held(*lines, shadow=None):
    assets = sum(each.value for each in lines if each.kind != "repo")
    return Held(Portfolio(total_assets=assets, net_assets=Decimal(1000), shadow_net_assets=shadow), lines)


def limit_of(fund, name):
    return next(limit for limit in TERMS[fund].limits if limit.id == name)


def read(fund, name, *lines, shadow=None, day=DAY, **facts):
    return judge(limit_of(fund, name), Facts(TERMS[fund], day, CALENDAR, held(*lines, shadow=shadow), **facts))


def rest(value, kind="cash", days=None, **facts):
    return line(kind, 1000 - value, days, **facts)


def bank(value, licensed):
    facts = {"issuer": "甲银行", "is_custodian_bank": licensed}
    return [line("ncd", value - 10, **facts), line("time-deposit", 10, **facts)]


def note(quantity, **facts):
    return line("corporate", 1, **{"code": "1", "quantity": Decimal(quantity), "issue_size": Decimal(1000), **facts})


# The fund, the limit, the amount that is exactly on its bound, the way to breach it, and the lines for an amount.
SHAPES = [
    (BOND, "bonds", 800, -1, lambda x: [line("treasury", x), rest(x, "ncd"), line("repo", 300)]),
    (BOND, "short-bonds", 800, -1, lambda x: [line("corporate", x, 397), rest(x, "corporate", 398), line("cash", 99)]),
    (BOND, "cash", 50, -1, lambda x: [line("treasury", x, 365), line("treasury", 9, 366), line("margin", 9)]),
    (BOND, "abs", 200, 1, lambda x: [line("abs", x)]),
    (BOND, "illiquid", 150, 1, lambda x: [line("abs", 50, is_illiquid=True), line("time-deposit", x - 50, 22)]),
    (BOND, "one-originator", 100, 1, lambda x: [line("abs", x, issuer="甲"), line("abs", 60, issuer="乙")]),
    (
        BOND,
        "aaa",
        500,
        -1,
        lambda x: [line("corporate", x, rating="A-1", issuer_rating="AAA"), rest(x, "financial", rating="AA+")],
    ),
    (BOND, "repo", 400, 1, lambda x: [line("repo", x), line("cash", 1400)]),
    (BOND, "leverage", 1400, 1, lambda x: [line("treasury", x), line("repo", 400)]),
    (BOND, "one-abs-issue", 100, 1, lambda x: [line("abs", 1, code="1", quantity=x, issue_size=Decimal(1000))]),
    (MIXED, "stocks", 600, -1, lambda x: [line("stock", x), rest(x)]),
    (MIXED, "stocks", 950, 1, lambda x: [line("depositary-receipt", x), rest(x)]),
    (MIXED, "stock-connect", 500, 1, lambda x: [line("connect-stock", x), rest(x, "stock"), line("cash", 500)]),
    (
        MIXED,
        "one-issuer",
        100,
        1,
        lambda x: [line("stock", x - 40, issuer="甲(集团)"), line("connect-stock", 40, issuer="甲（集团） ")],
    ),
    (MIXED, "time-deposits", 300, 1, lambda x: [line("time-deposit", x), rest(x, "callable-deposit")]),
    (MIXED, "one-custodian-bank", 200, 1, lambda x: bank(x, True)),
    (MIXED, "one-other-bank", 50, 1, lambda x: bank(x, False)),
    (MONEY, "one-custodian-bank", 200, 1, lambda x: bank(x, True)),
    (MONEY, "one-other-bank", 50, 1, lambda x: bank(x, False)),
    (MONEY, "average-maturity", 400, 1, lambda x: [line("ncd", x, 300), rest(x), line("repo", 100, 7)]),
    (MONEY, "average-life", 800, 1, lambda x: [line("financial", x, 300, resets_on=DAY + timedelta(9)), rest(x)]),
    (MONEY, "liquidity", 100, -1, lambda x: [line("reverse-repo", x, 15), rest(x, "reverse-repo", 16)]),
]


@pytest.mark.parametrize(("fund", "name", "on_bound", "way", "lines"), SHAPES)
def test_a_limit_passes_up_to_its_bound_and_not_a_fen_beyond(fund, name, on_bound, way, lines):
    inside, on, outside = (
        read(fund, name, *lines(on_bound + way * Decimal(step)), top_ten=Decimal("0.2")) for step in ("-1", "0", "0.01")
    )
    assert (inside.state, on.state, outside.state) == ("passed", "passed", "breached")
    assert inside.headroom > on.headroom == 0 > outside.headroom
    assert outside.holdings


def test_what_may_be_held_at_all():
    ratings = {"AAA": "passed", "AA+": "passed", "AA": "breached", "": "unchecked"}
    assert {each: read(BOND, "credit-rating", line("corporate", 1, rating=each)).state for each in ratings} == ratings
    assert read(BOND, "abs-rating", line("abs", 1, issuer_rating="AAA")).state == "unchecked"
    for fund, kind in ((MONEY, "corporate"), (SISTER, "treasury"), (SISTER, "abs")):
        assert [read(fund, "long-paper", line(kind, 1, n)).state for n in (397, 398)] == ["passed", "breached"]
    assert read(MONEY, "scope", line("cash", 9), line("stock", 0)).state == "breached"


def test_the_managers_funds_count_together_and_all_must_be_known():
    def together(fund, theirs, **changes):
        other = replace(TERMS[SISTER if fund == BOND else BOND], **changes)
        return read(fund, "one-issue", note(60), others=[(other, theirs)])

    states = [together(BOND, held(note(each), note(500, code="2"))).state for each in ("39", "40", "40.01")]
    assert states == ["passed", "passed", "breached"]
    assert together(BOND, None).reason == ("other_funds", "1")
    assert together(BOND, held(note(1, code=""))).state == "unchecked"
    assert together(BOND, held(note(1, issue_size=Decimal(2000)))).reason.code == "sizes_differ"
    assert together(BOND, None, manager="Another").state == "passed"
    assert together(SISTER, held(note(41))).value == Decimal("0.06")
    assert together(SISTER, held(note(41)), custodian=TERMS[SISTER].custodian).value == Decimal("0.101")


def test_money_market_limits_tighten_by_the_ten_largest_holders():
    names = ("average-maturity", "average-life", "liquidity")
    bounds = {
        part: [str(read(MONEY, name, line("cash", 1), top_ten=Decimal(part)).bound) for name in names]
        for part in ("0.2", "0.2001", "0.5", "0.5001")
    }
    middle = ["90", "180", "0.20"]
    assert list(bounds.values()) == [["120", "240", "0.10"], middle, middle, ["60", "120", "0.30"]]
    unknown = [read(MONEY, "average-maturity", line("ncd", 1, days)).state for days in (60, 61, 120, 121)]
    assert unknown == ["passed", "unchecked", "unchecked", "breached"]
    assert read(MONEY, "average-maturity", line("financial", 1, 300, resets_on=DAY + timedelta(9))).value == 9


@pytest.mark.parametrize(
    ("before", "today", "actions"),
    [
        ("1000", "997.51", []),
        ("1000", "997.50", ["cure"]),
        ("1000", "1004.99", []),
        ("1000", "1005", ["suspend-purchases"]),
        ("994", "995", ["cure", "use-reserves"]),
        ("995", "994", ["cure", "use-reserves"]),
        ("994.99", "994.99", ["cure", "use-reserves", "revalue-or-wind-up"]),
    ],
)
def test_shadow_prices_call_for_their_actions(before, today, actions):
    facts = {"day": date(2025, 10, 9), "earlier": {DAY: held(shadow=Decimal(before)).portfolio}}
    names = [limit.id for limit in TERMS[MONEY].limits if limit.action]
    readings = [read(MONEY, name, shadow=Decimal(today), **facts) for name in names]
    assert [each.action for each in readings if each.state != "passed"] == actions


def test_what_the_data_cannot_decide_is_unchecked_but_a_certain_breach_shows():
    nameless = line("corporate", 1, name="某债")
    with translation.override("en"):
        assert read(BOND, "one-issuer", nameless).why == "No issuer is given for: 某债"
    assert read(BOND, "one-issuer", nameless, line("corporate", 101, issuer="甲")).subject == "甲"
    assert [read(BOND, "cash", line("treasury", value)).state for value in (49, 50)] == ["breached", "unchecked"]
    assert read(BOND, "illiquid", nameless).reason.code == "is_illiquid"
    assert read(MONEY, "average-life", nameless).reason.code == "matures_on"
    assert read(MONEY, "shadow-low").reason == ("shadow", "2025-09-30")
    assert read(MONEY, "shadow-two-days", shadow=Decimal(990)).reason == ("shadow", "2025-09-29")
    assert read(BOND, "collateral", nameless).reason.code == "manual"
    short = Held(held(line("cash", 9)).portfolio, [])
    for terms in TERMS.values():
        for holdings in (None, short):
            states = {judge(each, Facts(terms, DAY, CALENDAR, holdings)).state for each in terms.limits}
            assert states == {"unchecked"}


def test_paper_that_is_held_past_its_maturity_is_not_liquid():
    due, overdue = (read(MONEY, "liquidity", line("corporate", 300, days, name="某债")) for days in (0, -1))
    assert (due.state, overdue.state, overdue.reason) == ("passed", "unchecked", ("overdue", "某债"))


def test_borrowing_that_may_have_been_left_out_is_not_passed():
    """The money-market fund may borrow 200, and its liabilities are what its assets have above 1,000."""
    assert read(MONEY, "repo", line("cash", 1200)).state == "passed"
    assert read(MONEY, "repo", line("cash", "1200.01")).reason == ("borrowing", "200.01")
    assert read(MONEY, "repo", line("cash", 1300), line("repo", 0)).state == "passed"


def test_ratios_bind_after_the_build_up_and_grace_goes_by_the_trading_calendar():
    states = [read(MIXED, "stocks", line("cash", 1), day=date(2025, 9, day)).state for day in (2, 3)]
    assert states == ["building_up", "breached"]
    assert read(MIXED, "scope", line("fund", 1), day=date(2025, 3, 4)).state == "breached"
    cures = [limit_of(BOND, name).cure_by(DAY, CALENDAR) for name in ("bonds", "cash", "abs-rating")]
    assert cures == [date(2025, 10, 22), None, date(2025, 12, 30)]


@pytest.mark.parametrize(
    ("keys", "field", "cause"),
    [
        ('of = ["bond"]\nmax = "1%"', "of", "one of"),
        ('of = [{ kinds = ["abs"], within_day = 1 }]\nmax = "1%"', "of[1].within_day", "did you mean within_days"),
        ('of = ["abs"]\nmax = 0.1', "max", "a percentage"),
        ('of = ["abs"]', "max", "a min or a max"),
        ('of = ["abs"]\nmin = "2%"\nmax = "1%"', "min", "above the max"),
        ('of = ["abs"]\nmax = "1%"\nover = "issue-size"', "per", 'per = "issue"'),
        ('of = ["abs"]\nmax = "1%"\nacross = "manager"', "over", "across funds"),
        ('of = ["abs"]\nmax = "1%"\nmeasure = "forbidden"', "max", "unknown key"),
        ('of = ["abs"]\nmeasure = "banned"', "measure", "one of"),
        ('of = ["abs"]\nmax = "9%"\ntiers = [{ top_ten_over = "20%", bound = "10%" }]', "tiers", "tighten"),
        ('of = ["abs"]\nmax = "9%"\ntiers = [{ top_ten_over = "20%", bound = "8%" }]', "tiers", "money-market"),
    ],
)
def test_a_fault_names_its_key_and_line(keys, field, cause):
    before = toml_of(replace(TERMS[BOND], limits=()))
    with translation.override("en"), pytest.raises(BadInput) as bad:
        read_terms(f'{before}[[limit]]\nid = "x"\nname = "甲"\nclause = "1"\n{keys}\n'.encode())
    (problem,) = bad.value.problems
    assert problem.field == f"limit[1].{field}"
    assert cause in problem.cause
    assert problem.line > before.count("\n")


def test_limits_come_through_the_download_unchanged():
    assert [len(TERMS[code].limits) for code in sorted(TERMS)] == [17, 18, 19, 23, 31]
    for terms in TERMS.values():
        assert parse_terms(read_terms(toml_of(terms).encode())) == terms


def test_evaluate_reads_the_register_and_the_managers_other_funds(db):
    office = Office(*((number, MONEY, f"{number}00000") for number in "123456789"))
    for code in (BOND, SISTER, MONEY):
        load_terms((FUNDS / f"{code}.toml").read_bytes())
    day = office.day
    office.clear()
    record_closes()

    def store(fund, *lines):
        portfolio = held(*lines).portfolio
        portfolio.fund_id, portfolio.day = fund, day
        portfolio.save()
        portfolio.holdings.set(lines, bulk=False)

    def reading(fund, name):
        return next(each for each in evaluate(fund, day) if each.limit.id == name)

    store(MONEY, line("cash", 250))
    assert FundClose.objects.get(fund=MONEY).top_ten_shares == 7_200_000
    liquidity = reading(MONEY, "liquidity")
    assert (liquidity.state, liquidity.bound, liquidity.top_ten) == ("breached", Decimal("0.3"), Decimal("0.96"))
    store(BOND, note(60))
    store(SISTER, note(30))
    assert reading(BOND, "one-issue").reason == ("other_funds", "1")
    store(MIXED, note(11))
    assert (reading(BOND, "one-issue").value, reading(SISTER, "one-issue").state) == (Decimal("0.101"), "passed")
