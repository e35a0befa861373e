"""A large-redemption day. What needs the fund's outflows comes in fragments, so the page itself is always quick."""

from itertools import chain
from typing import Any

from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from core.approvals import propose
from core.models import Approval
from core.problems import Refused
from core.roles import Role
from funds.operations import load_calendar
from registry.changes.review import DecideLargeRedemption
from registry.choices import Business
from registry.clearing import decisions_for
from registry.clearing.trial import UNPOSTED
from registry.ledger import fund_shares
from registry.models import Account, LargeDay, Run
from registry.review import large as facts
from registry.review.totals import has_rows, is_out_of_date
from web.access import allow, user_of
from web.console import READERS
from web.console.review.forms import ChoiceForm, DecisionForm, TryForm
from web.console.review.paging import page_of
from web.errors import refusals_on
from web.exports import export, wants_export


class LargePage:
    def __init__(self, request: HttpRequest, run_id: int, fund: str) -> None:
        days = LargeDay.objects.select_related("run").defer("run__income_splits")
        self.request, self.day = request, get_object_or_404(days, run=run_id, fund=fund)
        self.run, self.large, self.calendar = self.day.run, facts.LargeRedemption.of(self.day), load_calendar()
        self.in_a_row = facts.days_in_a_row(self.large, self.calendar)
        self.may_delay = self.in_a_row >= facts.DAYS_BEFORE_DELAY
        self.is_open = self.run.state in UNPOSTED
        self.is_operator = user_of(request).has_role(Role.OPERATOR)
        self.waiting = Approval.objects.filter(
            state=Approval.State.WAITING, kind=DecideLargeRedemption.kind, subject=f"{fund} {self.run.trade_date}"
        ).first()

    def render(self, template: str, **context: Any) -> HttpResponse:
        shared = {"run": self.run, "large": self.large, "fund": self.large.fund, "this": self}
        return render(self.request, f"console/review/{template}.html", shared | context)

    def whole(self, **context: Any) -> HttpResponse:
        stands = self.is_open or self.run.state == Run.State.POSTED
        decision = decisions_for(self.run.trade_date, [self.day]).get(self.large.fund.code) if stands else None
        return self.render(
            "large",
            decision=decision,
            due_on=facts.payment_due(self.run.trade_date, decision.payment_delay if decision else 0, self.calendar),
            is_out_of_date=is_out_of_date(self.run),
            has_rows=has_rows(self.run),
            **context,
        )

    def decision_form(self, data: Any = None) -> DecisionForm:
        return DecisionForm(data, self.large, self.calendar, may_delay=self.may_delay)

    def comparison(self, tried: TryForm) -> dict[str, Any]:
        if not tried.is_valid():
            return {"tried": tried}
        choices = tried.choices()
        try:
            effects = [facts.effect_of(self.large, choice) for choice in choices.values()]
        except Refused as refusal:
            return {"tried": tried, "refusal": refusal}
        cash = facts.cash_needed(self.large, effects)
        columns = [
            {"name": name, "choice": choice, "effect": effect, "cash": needed}
            for (name, choice), effect, needed in zip(choices.items(), effects, cash, strict=True)
        ]
        may_decide = self.is_open and not self.waiting and self.is_operator
        return {"tried": tried, "columns": columns, "form": self.decision_form() if may_decide else None}

    def holders(self) -> dict[str, Any]:
        code = self.large.fund.code
        try:
            redeemers, waits = facts.largest_redeemers(self.large), facts.waits_of(self.large, self.calendar)
        except Refused as refusal:
            return {"refusal": refusal}
        holders, total = facts.largest_holders(code), fund_shares()[code]
        accounts = Account.objects.filter(number__in=[account for account, _shares in holders + redeemers])
        names = dict(accounts.values_list("number", "name"))
        return {
            "holders": [(each, names[each], shares, facts.part(shares, total)) for each, shares in holders],
            "redeemers": [
                (each, names[each], shares, facts.part(shares, self.large.base)) for each, shares in redeemers
            ],
            "waits": waits,
        }


@allow(*READERS)
@require_safe
def large(request: HttpRequest, run_id: int, fund: str) -> HttpResponse:
    """With a percentage in the address, which is how it works without JavaScript, the fragments come with the page."""
    page = LargePage(request, run_id, fund)
    tried = TryForm(request.GET, page.large)
    if "percentage" in request.GET:
        return page.whole(is_whole=True, **page.holders() | page.comparison(tried))
    return page.whole(tried=tried)


@allow(*READERS)
@require_safe
def choices(request: HttpRequest, run_id: int, fund: str) -> HttpResponse:
    page = LargePage(request, run_id, fund)
    return page.render("choices", **page.comparison(TryForm(request.GET, page.large)))


@allow(*READERS)
@require_safe
def holders(request: HttpRequest, run_id: int, fund: str) -> HttpResponse:
    page = LargePage(request, run_id, fund)
    return page.render("large_holders", **page.holders())


@allow(*READERS)
@require_safe
def cuts(request: HttpRequest, run_id: int, fund: str) -> HttpResponseBase:
    page = LargePage(request, run_id, fund)
    form = ChoiceForm(request.GET, page.large)
    if not form.is_valid():
        return redirect("console:large", run_id, fund)
    rows = facts.cuts_under(page.large, form.chosen())
    if account := request.GET.get("account", "").strip():
        rows = [each for each in rows if each.outflow.account.startswith(account)]
    if wants_export(request):
        columns = [_("Fund account"), _("Class code"), _("Kind of order"), _("Deferred since"), _("Shares asked out")]
        columns += [_("Shares accepted"), _("Shares deferred"), _("Shares that lapse")]
        return export(request, f"{_('Who would be cut')} {fund} {page.run.trade_date}", columns, map(_cells, rows))
    shown = page_of(request, rows)
    return page.render(
        "cuts", page=shown, rows=map(_cells, shown["rows"]), form=form, choice=form.chosen(), account=account
    )


def _cells(cut: facts.Cut) -> tuple[Any, ...]:
    outflow = cut.outflow
    rest = (None, cut.rest) if outflow.lapses else (cut.rest, None)
    business = str(Business(outflow.type).label)
    return outflow.account, outflow.share_class, business, outflow.deferred_since, outflow.shares, cut.accepted, *rest


@allow(Role.OPERATOR)
@require_POST
def decide(request: HttpRequest, run_id: int, fund: str) -> HttpResponse:
    page = LargePage(request, run_id, fund)
    chosen, form = ChoiceForm(request.POST, page.large), page.decision_form(request.POST)
    if form.is_valid() and chosen.is_valid():
        with refusals_on(form):
            given = dict(form.cleaned_data)
            reason = given.pop("reason")
            change = DecideLargeRedemption(fund, page.run.trade_date, **given, **chosen.chosen()._asdict())
            return redirect("console:approval", propose(change, user_of(request), reason).pk)
    problems = [*chain(*form.errors.values()), *chosen["choice"].errors]
    context = page.holders() | page.comparison(TryForm(request.POST, page.large))
    # A fresh form comes back, so that it carries the figures that are now shown and not those that were sent.
    if fresh := context.get("form"):
        kept = ("reason", "payment_delay") if page.may_delay else ("reason",)
        fresh.initial |= {name: request.POST.get(name) for name in kept}
    return page.whole(is_whole=True, problems=problems, picked=request.POST.get("choice"), **context)
