import re
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest
from django.utils import translation

from core.problems import BadInput
from funds.models import Terms
from funds.operations import load_terms, terms_on
from funds.terms import EntryFee, ExitFee
from funds.terms_file import parse_terms, read_terms

TERMS = """\
code = "000100"
name = "示例债券基金"
kind = "bond"
manager = "示例基金管理公司"
custodian = "示例银行"
effective = 2022-03-10
purchases_from = 2022-03-18
redemptions_from = 2022-04-11
investors = ["individual"]

[[class]]
code = "000100"
name = "A"
min_purchase = "10.00"
min_redemption = "1.00"
min_balance = "1.00"
purchase_fee = [
  { from = "0", rate = "0.30%" },
  { from = "5000000", fixed = "1000" },
]

[[class]]
code = "000101"
name = "C"
min_purchase = "20.00"
min_redemption = "2.00"
min_balance = "2.00"

[[class.redemption_fee]]
days = 0
rate = "1.50%"

[[class.redemption_fee]]
days = 7
rate = "0%"
"""


@pytest.fixture(autouse=True)
def in_english():
    with translation.override("en"):
        yield


def read(text, encoding="utf-8"):
    return parse_terms(read_terms(text.encode(encoding), "fund.toml"))


def problems_in(content):
    with pytest.raises(BadInput) as refusal:
        read_terms(content if isinstance(content, bytes) else content.encode(), "fund.toml")
    return [str(problem) for problem in refusal.value.problems]


def test_figures_are_exact_and_absent_keys_take_their_defaults():
    terms = read(TERMS)
    first, second = terms.classes
    assert first.purchase_fee == (EntryFee(0, Decimal("0.003")), EntryFee(5_000_000, 0, 1000))
    assert second.redemption_fee[0] == ExitFee(0, Decimal("0.015"), 1)
    assert (first.min_first_purchase, first.redemption_fee, terms.short_name) == (10, (), "示例债券基金")
    assert (terms.large_redemption, terms.max_holder, terms.share_rounding) == (Decimal("0.1"), None, "half-up")
    assert (terms.offering, terms.min_holding_days, terms.dividend_methods) == (None, 0, ())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "gb18030"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_a_file_reads_the_same_however_it_was_saved(encoding, newline):
    assert read(TERMS.replace("\n", newline), encoding) == read(TERMS)


@pytest.mark.parametrize(
    ("usual", "other"),
    [('"5000000"', '"5,000,000"'), ('"5000000"', "5_000_000"), ('"10.00"', "10.0"), ("0.30%", "０.３０％")],
)
def test_a_figure_reads_the_same_however_it_was_typed(usual, other):
    assert read(TERMS.replace(usual, other)) == read(TERMS)


@pytest.mark.parametrize(
    ("good", "bad", "problem"),
    [
        ('kind = "bond"', 'kind = "stock"', "3: kind: 'stock' is not one of: bond, mixed"),
        ('kind = "bond"', "kind = bond", "3: this is not valid TOML"),
        ('kind = "bond"', "kind = “bond”", """3: this is not valid TOML: type '"' in place of '“'"""),
        ('kind = "bond"', "\"kind\" = 'stock'", "3: kind: 'stock' is not one of"),
        ('kind = "bond"', 'kind = "money-market"', " carry: this key is missing"),
        ('kind = "bond"', 'kind = "bond"\ncarry = "daily"', "4: carry: only a money-market fund"),
        (
            'kind = "bond"',
            'kind = "bond"\nmax_holders = "50%"',
            "4: max_holders: unknown key; did you mean max_holder?",
        ),
        ('kind = "bond"', 'kind = "bond"\nmax_holder = "0%"', "4: max_holder: '0%' is not above zero"),
        ('kind = "bond"', 'kind = "bond"\nmin_holding_days = -1', "4: min_holding_days: -1 is not a whole number"),
        ('kind = "bond"', 'kind = "bond"\noffering = [2022-03-01, 2022-03-10]', "4: offering: the offering must end"),
        ("2022-04-11", "2022-03-09", "8: redemptions_from: dealing can't open before"),
        ('["individual"]', '["individual"]\n[fees]', "10: fees: unknown key"),
        ('"000101"', "101", "23: class[2].code: 101 is not a six-character code"),
        ('"000101"', '"000100"', "23: class[2].code: two classes have this code"),
        ('"0.30%"', "0.3", "18: class[1].purchase_fee[1].rate: '0.3' is not a percentage"),
        ('"1000"', '"10.005"', "19: class[1].purchase_fee[2].fixed: '10.005' is not an amount"),
        ('fixed = "1000"', 'fixed = "1000", rate = "1%"', "19: class[1].purchase_fee[2].rate: a tier has either"),
        ('from = "0"', 'from = "1"', "17: class[1].purchase_fee: the tiers must start at 0"),
        ('min_balance = "2.00"', "", "22: class[2].min_balance: this key is missing"),
        ('rate = "0%"', 'rate = "101%"', "35: class[2].redemption_fee[2].rate: '101%' is not a percentage"),
        ('name = "A"', 'name = "A"\nredemption_fee = 5', "14: class[1].redemption_fee: 5 is not a list of tables"),
    ],
)
def test_a_fault_names_its_line_and_key(good, bad, problem):
    [found] = problems_in(TERMS.replace(good, bad))
    assert found.startswith(f"fund.toml:{problem}")


def test_all_faults_are_reported_together():
    assert len(problems_in(TERMS.replace("min_balance", "min_balanse"))) == 4


@pytest.mark.parametrize(
    "content",
    [
        pytest.param(b"", id="empty"),
        pytest.param(b"\xff\xff\x00", id="not text"),
        pytest.param(b"#" * 1_000_001, id="too large"),
        pytest.param("days = " + "9" * 5000, id="an endless number"),
        pytest.param("a = " + "[" * 5000, id="endless brackets"),
        pytest.param("a." * 3000 + "a = 1", id="an endless dotted key"),
        pytest.param('"class[0]" = 1\n"class[²]" = 1', id="keys that look like places"),
    ],
)
def test_a_strange_file_is_refused_by_name(content):
    assert all(problem.startswith("fund.toml") for problem in problems_in(content))


def test_the_example_in_the_manual_is_valid():
    manual = (Path(__file__).parents[2] / "docs/terms.md").read_text("utf-8")
    assert read(re.search(r"```toml\n(.*?)```", manual, re.S)[1]).min_holding_days == 30


def test_later_terms_apply_from_their_date_only(db):
    load_terms(TERMS.encode())
    load_terms(TERMS.replace("0.30%", "0.15%").encode(), applies_from=date(2024, 3, 11))
    rates = [terms_on(date(2024, 3, day))["000100"].classes[0].purchase_fee[0].rate for day in (8, 11)]
    assert rates == [Decimal("0.003"), Decimal("0.0015")]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("000100", "000200", "class 000101 belongs to fund 000100"),
        ("000101", "000102", "new terms must keep class 000101"),
        ('"bond"', '"money-market"\ncarry = "daily"', "can't become"),
    ],
)
def test_terms_that_contradict_the_register_change_nothing(db, old, new, cause):
    load_terms(TERMS.encode())
    with pytest.raises(BadInput, match=cause):
        load_terms(TERMS.replace(old, new).encode(), applies_from=date(2024, 3, 11))
    assert Terms.objects.count() == 1
