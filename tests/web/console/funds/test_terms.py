from datetime import date
from decimal import Decimal
from importlib.resources import files

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from core.approvals import approve
from core.problems import Refused
from funds.models import Fund, ShareClass, Terms
from funds.operations import load_terms, terms_on
from funds.terms_file import parse_terms, read_terms
from tests.office import FUNDS, outcomes_of
from tests.web.cast import in_english, text_of

THIRD_TIER = "class[1].purchase_fee[3]"


def third_class(code):
    minimums = {f"class[3].min_{key}": "1" for key in ("purchase", "redemption", "balance")}
    return {"class[3].code": code, "class[3].name": "E", **minimums}


def present(desk, code, **changes):
    """What a browser would send of the form for new terms."""
    form = desk.get("change-terms", code).context["form"]
    values = {field.name: field.value() for field in form}
    return {name: value for name, value in values.items() if value is not None and value is not False} | changes


def test_a_new_fund_exists_only_once_approved_and_waits_for_its_launch(desk, new_fund):
    approval = desk.propose("new-fund", data=new_fund)
    assert not Fund.objects.filter(code="000100").exists()
    assert ["Subscription fee, by yuan paid", "", "≥ 0.00: 1.00%", False] in approval.lines
    approve(approval.pk, desk.reviewer)
    fund, terms = Fund.objects.get(code="000100"), terms_on(date(2025, 6, 9))["000100"]
    assert (fund.launch, fund.short_name, terms.dividend_methods) == ("undecided", "示例债券", ("cash", "reinvest"))
    assert "On offer" in text_of(desk.get("funds", q="示例"))


def test_a_fund_without_an_offering_needs_no_decision(desk, new_fund):
    desk.make("new-fund", data=new_fund | {"offering_from": "", "offering_to": ""})
    assert Fund.objects.get(code="000100").launch == "goes_ahead"


@pytest.mark.parametrize(
    ("changes", "field", "cause"),
    [
        ({"name": ""}, "name", "required"),
        ({"investors": []}, "investors", "required"),
        ({"kind": "money-market"}, "carry", "required"),
        ({"offering_to": ""}, "offering_to", "required"),
        ({"max_holder": "0.5"}, "max_holder", "a percentage up to 100"),
        ({"min_holding_days": "a week"}, "min_holding_days", "a whole number of days"),
        ({"class[1].code": "15"}, "class[1].code", "six-character"),
        ({"class[1].code": "015008"}, "class[1].code", "Another fund has this code"),
        ({"class[1].subscription_fee[1].fixed": "5"}, "class[1].subscription_fee[1].rate", "either a rate or"),
        ({"class[1].subscription_fee[1].from": "5"}, "class[1].subscription_fee[1].from", "start at 0"),
        # The rows before these are empty, so the reader numbers them otherwise.
        ({f"{THIRD_TIER}.from": "0", f"{THIRD_TIER}.rate": "1"}, f"{THIRD_TIER}.rate", "percentage"),
        (third_class("015009"), "class[3].code", "belongs to fund 015008"),
        ({"offering_from": "2025-06-06"}, "offering_from", "before 2025-06-09 have been cleared"),
        ({"effective": "2025-06-11"}, "effective", "must be after 2025-06-11"),
    ],
)
def test_a_fault_is_shown_beside_its_field(desk, new_fund, changes, field, cause):
    errors = desk.errors("new-fund", data=new_fund | changes)
    assert list(errors) == [field]
    assert cause in errors[field]


@pytest.mark.parametrize(
    ("first", "last", "too_late", "effective"),
    [
        ("2025-06-10", "2025-09-09", "2025-09-10", "2025-09-15"),
        ("2025-11-30", "2026-02-28", "2026-03-01", "2026-03-05"),
    ],
)
def test_an_offering_lasts_three_months_at_most(desk, new_fund, first, last, too_late, effective):
    data = new_fund | dict.fromkeys(["effective", "purchases_from", "redemptions_from"], effective)
    errors = desk.errors("new-fund", data=data | {"offering_from": first, "offering_to": too_late})
    assert errors == {"offering_to": f"An offering lasts three months at most, so this one must end by {last}."}
    desk.make("new-fund", data=data | {"offering_from": first, "offering_to": last})


def test_the_effective_date_leaves_time_to_refund_within_30_days(desk, new_fund):
    data = new_fund | {"purchases_from": "2025-08-01", "redemptions_from": "2025-08-01"}
    assert "by 2025-07-10" in desk.errors("new-fund", data=data | {"effective": "2025-07-11"})["effective"]
    # The 30th day is a Saturday, so the refund would be made on the 32nd.
    on_saturday = data | {"offering_to": "2025-06-12", "effective": "2025-07-12"}
    assert "by 2025-07-12" in desk.errors("new-fund", data=on_saturday)["effective"]
    desk.make("new-fund", data=data | {"effective": "2025-07-10"})


def test_adding_a_row_keeps_what_was_typed_and_proposes_nothing(desk, new_fund):
    form = desk.post("new-fund", data=new_fund | {"more": "class[1].subscription_fee"}).context["form"]
    assert "class[1].subscription_fee[2].rate" in form.fields
    assert (form.errors, form["class[1].code"].value(), form["investors"].value()) == ({}, "000100", ["individual"])
    assert "class[2].code" in desk.post("new-fund", data=new_fund | {"more": "class"}).context["form"].fields


@pytest.mark.parametrize("code", sorted(path.stem for path in FUNDS.glob("*.toml")))
def test_terms_come_through_the_form_and_the_download_unchanged(desk, code):
    assert desk.errors("change-terms", code, data=present(desk, code)) == {"__all__": "Nothing would change."}
    content = desk.get("terms-file", code, Terms.objects.get(fund=code).pk).content
    assert parse_terms(read_terms(content)) == terms_on(date.max)[code]


def test_a_benchmark_is_set_in_the_form_and_kept_by_it(desk):
    part = {"benchmark[2].series": "H11001", "benchmark[2].kind": "index", "benchmark[2].weight": "90%"}
    data = present(desk, "015008") | part | {"applies_from": "2025-06-10"}
    assert list(desk.errors("change-terms", "015008", data=data)) == ["benchmark[2].weight"]
    lines = desk.make("change-terms", "015008", data=data | {"benchmark[2].weight": "100%"})
    assert lines[-1] == ("Benchmark index", "", "H11001 × 100.00%")
    again = present(desk, "015008", applies_from="2025-06-11")
    assert desk.errors("change-terms", "015008", data=again) == {"__all__": "Nothing would change."}


def test_a_fee_change_shows_only_what_differs_and_applies_from_its_day(desk, register):
    changes = {"applies_from": "2025-06-10", "class[1].purchase_fee[1].rate": "0.15%", "short_name": "永利"}
    assert desk.make("change-terms", "015008", data=present(desk, "015008") | changes)[1:] == [
        ("Terms apply from", "", "2025-06-10"),
        ("Short name", "汇安永利30天持有期短债", "永利"),
        ("Class code", "015008", "015008"),
        ("Purchase fee, by yuan paid", "≥ 0.00: 0.30%", "≥ 0.00: 0.15%"),
    ]
    bought = []
    for _day in range(2):
        order = register.apply("3", "purchase", "015008", "10000")
        register.clear()
        bought += outcomes_of(order)
    assert bought == [("confirmed", "", "9970.09"), ("confirmed", "", "9985.02")]
    assert "What these terms changed" in text_of(desk.get("fund", "015008"))


def test_names_follow_the_latest_terms_whichever_were_stored_last(register):
    original = (FUNDS / "015008.toml").read_text()
    later = original.replace('汇安永利30天持有期短债"', '永利"').replace('name = "C"', 'name = "D"')
    load_terms(later.encode(), applies_from=date(2025, 7, 1))
    load_terms(original.encode(), applies_from=date(2025, 6, 16))
    assert str(ShareClass.objects.get(code="015009")) == "永利D"


def test_an_upload_fills_in_the_form_and_its_faults_name_their_lines(desk):
    def upload(old, new):
        content = (FUNDS / "015008.toml").read_text().replace(old, new).encode("gb18030")
        return desk.post("change-terms", "015008", data={"upload": "", "file": SimpleUploadedFile("a.toml", content)})

    assert upload('custody_fee = "0.05%"', 'custody_fee = "0.08%"').context["form"]["custody_fee"].value() == "0.08%"
    assert "a.toml:13: max_holders: unknown key" in text_of(upload("max_holder", "max_holders"))


def test_terms_cannot_reach_a_cleared_day_even_if_it_clears_while_they_wait(desk, register):
    data = present(desk, "015008", custody_fee="0.08%")
    approval = desk.propose("change-terms", "015008", data=data)
    register.clear()
    with pytest.raises(Refused, match="has not been cleared"):
        approve(approval.pk, desk.reviewer)
    assert list(desk.errors("change-terms", "015008", data=data)) == ["applies_from"]


def test_dates_that_have_passed_cannot_be_moved(desk, register, new_fund):
    desk.make("new-fund", data=new_fund)
    register.clear()
    for changes, cause in [
        ({"offering_from": "2025-06-10"}, "2025-06-09 will have passed"),
        ({"applies_from": "2025-06-13", "effective": "2025-06-16"}, "2025-06-13 will have passed"),
        ({"applies_from": "2025-06-12", "effective": "2025-06-12"}, "can't be moved to before 2025-06-13"),
        ({"applies_from": "2025-06-17", "purchases_from": "2025-06-20"}, "2025-06-16 will have passed"),
    ]:
        errors = desk.errors("change-terms", "000100", data=present(desk, "000100") | changes)
        assert list(errors) == [list(changes)[-1]]
        assert cause in errors[list(changes)[-1]]
    desk.make("change-terms", "000100", data=present(desk, "000100", offering_to="2025-06-09"))
    late = register.apply("3", "subscribe", "000100", "1000")
    register.clear()
    assert outcomes_of(late) == [("rejected", "not_open", None)]


def test_coming_terms_bar_earlier_ones_until_they_are_withdrawn_with_their_class(desk):
    added = third_class("015010")
    desk.make(
        "change-terms", "015008", data=present(desk, "015008", applies_from="2025-07-01", short_name="新") | added
    )
    assert "015010" not in text_of(in_english().get("/"))
    sooner = present(desk, "015008", applies_from="2025-06-10", custody_fee="0.08%")
    assert "later terms, from 2025-07-01" in desk.errors("change-terms", "015008", data=sooner)["applies_from"]
    lines = desk.make("withdraw-terms", "015008", Terms.objects.get(applies_from=date(2025, 7, 1)).pk, data={})
    assert ("Class code", "015010", "") in lines
    fund = Fund.objects.get(code="015008")
    assert (fund.short_name, fund.classes.count()) == ("汇安永利30天持有期短债", 2)
    assert terms_on(date.max)["015008"].custody_fee == Decimal("0.0005")


def test_terms_that_a_run_was_posted_by_cannot_be_withdrawn(desk, register):
    desk.make("change-terms", "015008", data=present(desk, "015008", custody_fee="0.08%"))
    register.clear()
    terms = Terms.objects.get(applies_from=date(2025, 6, 9))
    assert "until their first day is cleared" in desk.errors("withdraw-terms", "015008", terms.pk, data={})["__all__"]


def test_limits_are_changed_in_the_form_and_a_fault_names_its_key(desk):
    load_terms((files("mingce") / "demo/funds/015008.toml").read_bytes())
    data = present(desk, "015008", applies_from="2025-06-10")
    errors = desk.errors("change-terms", "015008", data=data | {"limits": data["limits"].replace('"140%"', "1.4")})
    assert "limit[16].max" in errors["limits"]
    lines = desk.make("change-terms", "015008", data=data | {"limits": data["limits"].replace("140%", "120%")})
    assert lines[2:] == [("Investment limit", *(f'name = "总资产占净资产" max = "{each}%"' for each in (140, 120)))]
