from decimal import Decimal

import pytest
from django.db.models import Sum

from core.approvals import approve
from core.problems import Refused
from funds.models import DividendPlan, Fund
from registry.models import Dividend
from tests.web.cast import person, text_of

PLAN = {
    "share_class": "006519",
    "per_10_shares": "0.5",
    "base_on": "2025-06-09",
    "record_on": "2025-06-11",
    "paid_on": "2025-06-13",
    "undistributed": "200,000",
    "realised": "150388.85",
}


@pytest.fixture(autouse=True)
def base_day(register):
    """Class 006519 has 3,007,777 shares at 1.0500, and the holder of 7,777 of them reinvests."""
    register.apply("2", "dividend_method", "006519", method="reinvest")
    register.clear(nav="1.0500")


@pytest.fixture(autouse=True)
def custodian_approves(desk):
    desk.reviewer = person("custodian", custodian=Fund.objects.get(code="006519").custodian)


def test_the_preview_has_the_figures_that_the_run_then_pays(desk, register):
    text = text_of(desk.post("new-dividend", data=PLAN | {"preview": ""}))
    assert "Holders 4 Shares on the register 3,007,777.00 Total dividend (yuan) 150,388.85" in text
    assert "Paid in cash (yuan) 150,000.00 Reinvested (yuan) 388.85" in text
    assert "NAV after the dividend 1.0000" in text and text.count("Check passed") == 2
    assert ("Base date's NAV", "1.0500", "1.0000") in desk.make("new-dividend", data=PLAN)
    register.clear()
    register.clear()
    paid = dict(Dividend.objects.values_list("method").annotate(Sum("cash")))
    assert paid == {"cash": Decimal("150000.00"), "reinvest": Decimal("388.85")}


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"per_10_shares": "0.501", "realised": "200000"}, "under par"),
        ({"realised": "150388.84"}, "more than the distributable profit"),
        ({"undistributed": "150388.84", "realised": "200000"}, "more than the distributable profit"),
    ],
)
def test_a_plan_just_past_either_check_is_shown_as_failed_and_refused(desk, changes, cause):
    text = text_of(desk.post("new-dividend", data=PLAN | changes | {"preview": ""}))
    assert (text.count("Check passed"), text.count("Check failed"), "Send for approval" in text) == (1, 1, False)
    assert cause in desk.errors("new-dividend", data=PLAN | changes)["__all__"]


def test_nothing_is_paid_on_a_saturday(desk):
    assert "working day" in desk.errors("new-dividend", data=PLAN | {"paid_on": "2025-06-14"})["__all__"]


def test_two_plans_can_not_spend_the_same_nav_or_profit(desk):
    desk.make("new-dividend", data=PLAN | {"record_on": "2025-06-10", "per_10_shares": "0.2"})
    rest = PLAN | {"per_10_shares": "0.3"}
    assert "under par" in desk.errors("new-dividend", data=rest | {"per_10_shares": "0.301"})["__all__"]
    assert "distributable profit" in desk.errors("new-dividend", data=rest | {"realised": "150388.84"})["__all__"]
    text = text_of(desk.post("new-dividend", data=rest | {"preview": ""}))
    assert "per 10 shares 0.2000 NAV after the dividend 1.0000" in text and "the two (yuan) 90,233.31" in text
    assert ("Base date's NAV", "1.0500", "1.0000") in desk.make("new-dividend", data=rest)


def test_only_the_funds_own_custodian_approves_and_a_run_meanwhile_does_not_void_it(desk, register):
    approval = desk.propose("new-dividend", data=PLAN)
    register.apply("2", "redeem", "006519", "777")
    register.clear()
    for other in (person("reviewer"), person("custodian", custodian=Fund.objects.get(code="015008").custodian)):
        with pytest.raises(Refused, match="not yours to approve"):
            approve(approval.pk, other)
    approve(approval.pk, person("custodian", custodian=Fund.objects.get(code="006519").custodian))
    assert DividendPlan.objects.get().per_10_shares == Decimal("0.5")


def test_the_profit_is_checked_again_at_approval(desk, register):
    approval = desk.propose("new-dividend", data=PLAN)
    register.apply("3", "purchase", "006519", "1000")
    register.clear()
    with pytest.raises(Refused, match="distributable profit"):
        approve(approval.pk, desk.reviewer)


def test_a_plan_can_be_withdrawn_until_its_record_date_is_cleared(desk, register):
    desk.make("new-dividend", data=PLAN | {"record_on": "2025-06-10", "per_10_shares": "0.2"})
    desk.make("new-dividend", data=PLAN | {"per_10_shares": "0.3"})
    register.clear()
    desk.reviewer = person("reviewer")
    paid, coming = DividendPlan.objects.order_by("record_on")
    assert "the dividend stands" in desk.errors("withdraw-dividend", paid.pk, data={})["__all__"]
    assert ("Yuan per 10 shares", "0.3000", "") in desk.make("withdraw-dividend", coming.pk, data={})
    assert list(desk.get("dividends", fund="006519").context["page"].rows) == [paid]
