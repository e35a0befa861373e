"""A holder's regular plans, and what each has bought."""

from decimal import Decimal
from typing import Any

from django.contrib import messages
from django.db import transaction
from django.db.models import Case, Count, Sum, When
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from core import clock
from core.roles import Role
from funds.calendar import Calendar
from funds.operations import load_calendar
from registry import plans as operations
from registry.choices import PlanState, Reason
from registry.models import Confirmation, Plan
from registry.orders.advice import advice_on
from registry.payments import payment_states
from registry.quotes import Quote
from web.access import allow, user_of
from web.ordering import new_ticket, place_once
from web.outcomes import follow
from web.paging import paginate
from web.portal.common import RELEASED, own_account, trade_date_now
from web.portal.plans.forms import PlanForm, schedule_in_words
from web.portal.profile.consent import Consent, questionnaire_first
from web.templatetags.figures import money

DAYS_SHOWN = 4
INSTALMENTS_A_PAGE = 24


@allow(Role.INVESTOR)
@require_safe
def plans(request: HttpRequest) -> HttpResponse:
    calendar = load_calendar()
    own = own_account(request).plans.select_related("share_class__fund")
    ended_last = Case(When(state=PlanState.ENDED, then=1), default=0)
    shown = [_shown(each, calendar) for each in own.order_by(ended_last, "-pk")]
    return render(request, "portal/plans/list.html", {"plans": shown})


@allow(Role.INVESTOR)
@require_safe
def plan(request: HttpRequest, plan_id: int) -> HttpResponse:
    found = _own_plan(request, plan_id)
    page = paginate(request, found.instalments.select_related("application"), ("-due_on",), size=INSTALMENTS_A_PAGE)
    applications = [each.application for each in page.rows]
    states = payment_states(applications)
    confirmed = Confirmation.objects.filter(RELEASED, application__instalment__plan=found, shares__isnull=False)
    context = {
        **_shown(found, load_calendar()),
        "page": page,
        "instalments": [
            (instalment, followed.confirmations, states[instalment.pk])
            for instalment, followed in zip(page.rows, follow(applications, RELEASED), strict=True)
        ],
        "bought": confirmed.aggregate(count=Count("*"), amount=Sum("amount"), fee=Sum("fee"), shares=Sum("shares")),
    }
    return render(request, "portal/plans/plan.html", context)


@allow(Role.INVESTOR)
def new_plan(request: HttpRequest) -> HttpResponse:
    account, now = own_account(request).number, clock.now()
    if detour := questionnaire_first(request, account):
        return detour
    data = request.POST if request.method == "POST" else None
    form = PlanForm(data, trade_date=trade_date_now(), initial={"share_class": request.GET.get("share_class")})
    context: dict[str, Any] = {"form": form, "ticket": new_ticket(account)}
    if form.is_valid():
        code, amount, (cycle, day) = (form.cleaned_data[name] for name in ("share_class", "amount", "schedule"))
        due_on = operations.first_due(cycle, day, now.date())
        quoted, consent = operations.quote_plan(account, code, amount, due_on), Consent(request, account, code)
        context |= {"quote": quoted, "coming": operations.coming(cycle, due_on, load_calendar(), DAYS_SHOWN)}
        context |= _rejection(quoted) if quoted.reason else {"consent": consent}

        @transaction.atomic
        def set_up(serial: str) -> Plan:
            made = operations.set_up_plan(user_of(request), serial, account, code, amount, cycle, day, now)
            consent.record(plan=made.pk)
            return made

        if consent.is_settled and (made := place_once(request, form, account, quoted.reason, set_up)):
            messages.success(request, _("Your plan is set up. It first buys on %(day)s.") % {"day": quoted.trade_date})
            return redirect("portal:plan", made.pk)
    is_fragment = "HX-Request" in request.headers
    return render(request, "portal/plans/preview.html" if is_fragment else "portal/plans/new.html", context)


@allow(Role.INVESTOR)
@require_POST
def pause(request: HttpRequest, plan_id: int) -> HttpResponse:
    operations.pause_plan(user_of(request), _own_plan(request, plan_id).pk, clock.now())
    messages.success(request, _("The plan is paused. It buys nothing until you resume it."))
    return redirect("portal:plan", plan_id)


@allow(Role.INVESTOR)
@require_POST
def resume(request: HttpRequest, plan_id: int) -> HttpResponse:
    operations.resume_plan(user_of(request), _own_plan(request, plan_id).pk, clock.now())
    messages.success(request, _("The plan runs again. The days that it missed are not made up."))
    return redirect("portal:plan", plan_id)


@allow(Role.INVESTOR)
@require_POST
def end(request: HttpRequest, plan_id: int) -> HttpResponse:
    operations.end_plan(user_of(request), _own_plan(request, plan_id).pk, clock.now())
    messages.success(request, _("The plan has ended. The shares that it bought stay yours."))
    return redirect("portal:plan", plan_id)


def _own_plan(request: HttpRequest, plan_id: int) -> Plan:
    return get_object_or_404(own_account(request).plans.select_related("share_class__fund"), pk=plan_id)


def _shown(plan: Plan, calendar: Calendar) -> dict[str, Any]:
    coming = operations.coming(plan.cycle, plan.next_due_on, calendar, DAYS_SHOWN) if plan.next_due_on else []
    return {"plan": plan, "schedule": schedule_in_words(plan.cycle, plan.day), "coming": coming}


def _rejection(quote: Quote) -> dict[str, Any]:
    least: Decimal | None = quote.target.terms.min_instalment if quote.target else None
    if quote.reason == Reason.BELOW_MINIMUM and least is not None:
        advice = [_("A plan for this class takes at least ¥%(amount)s each time.") % {"amount": money(least)}]
    else:
        advice = advice_on(quote)
    return {"rejection": Reason(quote.reason).label, "advice": advice}
