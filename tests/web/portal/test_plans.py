from datetime import date
from decimal import Decimal

import pytest

from core import clock
from funds.operations import terms_on
from funds.terms_text import document_of
from registry.clearing import post_run, release_run, run_trial
from registry.fund_terms import change_terms
from registry.models import Instalment, Plan, RiskConsent
from registry.payments import record_payment
from registry.plans import keep_plans, set_up_plan
from registry.questionnaire import QUESTIONS
from registry.suitability import assess
from tests.web.cast import ACCOUNT, signed_in, text_of

NEW = "/portal/plans/new/"
PLAN = {"share_class": "015009", "amount": "1,000", "schedule": "weekly-2"}


@pytest.fixture
def investor(register):
    assess(None, ACCOUNT, dict.fromkeys(QUESTIONS, 5), register.day)
    return signed_in("investor", account=ACCOUNT)


def filled(client, **changes):
    return {**PLAN, "ticket": client.get(NEW).context["ticket"], **changes}


def test_a_plan_from_setting_up_to_its_end(register, investor):
    assert "You have no regular plan" in text_of(investor.get("/portal/plans/"))
    preview = investor.post(NEW, {**PLAN, "schedule": "monthly-14", "preview": 1}, headers={"HX-Request": "true"})
    assert "Monday Moved from 2025-06-14, which is no working day 2025-06-16 Monday 2025-07-14" in text_of(preview)

    form = filled(investor)
    page = investor.post(NEW, form).url
    assert investor.post(NEW, form).url == page == f"/portal/plans/{Plan.objects.get().pk}/"
    assert "1,000.00 When to buy Every Tuesday Next instalment 2025-06-10" in text_of(investor.get("/portal/plans/"))

    register.clear()
    keep_plans()
    assert "¥1,000.00 Awaiting payment Awaiting confirmation" in text_of(investor.get(page))
    record_payment(None, Instalment.objects.get().pk)
    register.price("1.2500")
    run = post_run(run_trial(register.day).pk)
    assert "800.00" not in text_of(investor.get(page))
    release_run(run.pk)
    shown = text_of(investor.get(page))
    assert "(1,000.00 − 0.00) ÷ 1.2500 = 800.00 shares" in shown and "Shares the plan bought 800.00" in shown

    assert "paused since 2025-06-11" in text_of(investor.post(f"{page}pause/", follow=True))
    assert "Plan running Tuesday 2025-06-17" in text_of(investor.post(f"{page}resume/", follow=True))
    assert "The plan ended on 2025-06-11" in text_of(investor.post(f"{page}end/", follow=True))
    assert investor.post(f"{page}resume/").status_code == 409


def test_a_plan_that_would_fail_is_explained_and_not_set_up(register, investor):
    terms = document_of(terms_on(register.day)["015008"])
    terms["class"][1]["min_instalment"] = "200.00"
    change_terms(terms, date(2025, 6, 10))
    assert "takes at least ¥200.00 each time" in text_of(investor.post(NEW, filled(investor, amount="199")))
    form = investor.post(NEW, filled(investor, amount="abc", schedule="weekly-6")).context["form"]
    assert set(form.errors) == {"amount", "schedule"}
    assert not Plan.objects.exists()


def test_a_plan_above_ones_level_needs_consent(register):
    investor = signed_in("investor", account=ACCOUNT)
    assert investor.get(NEW).url.endswith(f"?next={NEW}")
    assess(None, ACCOUNT, dict.fromkeys(QUESTIONS, 1), register.day)
    warned = investor.post(NEW, filled(investor))
    assert "above your risk level" in text_of(warned) and not Plan.objects.exists()
    investor.post(NEW, filled(investor, consent=warned.context["consent"].tick))
    assert RiskConsent.objects.get().plan == Plan.objects.get().pk


def test_nobody_sees_or_changes_anothers_plan(investor):
    other = set_up_plan(None, "p", "2", "015009", Decimal(4321), "weekly", 2, clock.now())
    page = f"/portal/plans/{other.pk}/"
    assert "4,321" not in investor.get("/portal/plans/").text
    assert investor.get(page).status_code == 404
    assert {investor.post(f"{page}{action}/").status_code for action in ("pause", "resume", "end")} == {404}
    assert Plan.objects.get().state == "active"
