"""The pages that need no sign-in."""

from datetime import date
from typing import Any

from django.db.models import OuterRef, Subquery
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from core import clock
from funds.models import Fund, Restriction, ShareClass, Terms
from funds.operations import load_calendar, terms_on
from web.access import public
from web.charts import Series, time_chart
from web.public import wording
from web.public.history import income_history, nav_history
from web.setup import needs_setup

RECENT_DAYS = 10
INCOME_CHART_DAYS = 366


@public
@require_safe
def funds(request: HttpRequest) -> HttpResponse:
    # A failed fund keeps its own page, for its subscribers. A class that later terms add has none yet.
    listing = Terms.objects.filter(fund=OuterRef("fund"), document__class__icontains=OuterRef("code"))
    rows = ShareClass.objects.exclude(fund__launch=Fund.Launch.FAILED).select_related("fund")
    dated = rows.annotate(since=Subquery(listing.order_by("applies_from").values("applies_from")[:1]))
    classes = [
        each for each in dated.order_by("fund_id", "code") if each.since == date.min or each.since <= clock.today()
    ]
    at_par = {each.code: each for each in classes if each.fund.kind == Fund.Kind.MONEY_MARKET}
    priced = {each.code: each for each in classes if each.code not in at_par}
    navs, incomes = nav_history(priced, 1), income_history(at_par, 1)
    context = {
        "priced": [(each, next(iter(navs[code]), None)) for code, each in priced.items()],
        "at_par": [(each, next(iter(incomes[code]), None)) for code, each in at_par.items()],
        "needs_setup": needs_setup(),
    }
    return render(request, "public/funds.html", context)


@public
@require_safe
def fund(request: HttpRequest, code: str) -> HttpResponse:
    classes = ShareClass.objects.select_related("fund")
    share_class = classes.filter(code=code).first() or get_object_or_404(classes.filter(fund=code)[:1])
    today = clock.today()
    terms = terms_on(today)[share_class.fund_id]
    # Terms that start on a later day may have added a class, which is not on offer yet.
    if share_class.code not in {each.code for each in terms.classes}:
        raise Http404
    class_terms = terms.share_class(share_class.code)
    context = {
        "share_class": share_class,
        "fund": share_class.fund,
        "terms": terms,
        "stage": wording.stage(share_class.fund, terms, load_calendar().trade_date(clock.now())),
        "restrictions": Restriction.objects.filter(fund=terms.code, ends_on__gte=today).order_by("starts_on"),
        "fees": list(wording.fees(terms, class_terms)),
        "dealing": list(wording.dealing(terms, class_terms)),
        **(_income_figures if terms.is_money_market else _nav_figures)(share_class.code),
    }
    return render(request, "public/fund.html", context)


def _nav_figures(code: str) -> dict[str, Any]:
    days = nav_history([code])[code]
    chart = time_chart(Series(_("NAV"), [(each.day, each.nav) for each in days], places=4))
    return {"recent": days[::-1][:RECENT_DAYS], "chart": chart}


def _income_figures(code: str) -> dict[str, Any]:
    days = income_history([code], INCOME_CHART_DAYS)[code]
    yields = [(each.day, each.yield_7d) for each in days if each.yield_7d is not None]
    chart = time_chart(
        Series(_("7-day annualised yield"), yields, places=3, suffix="%"),
        Series(_("Income per 10,000 shares"), [(each.day, each.per_10k) for each in days], places=4, bars=True),
    )
    return {"recent": days[::-1][:RECENT_DAYS], "chart": chart}
