"""The pages that need no sign-in. The frame is rendered for each visitor, around sections that are shared."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.core.exceptions import BadRequest, ValidationError
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.views.decorators.cache import cache_control
from django.views.decorators.http import require_safe
from django.views.decorators.vary import vary_on_headers

from funds.calendar import ONE_DAY
from funds.history import History
from funds.terms_text import income_label
from registry.rare.corrections.size import written
from web.access import public
from web.charts import compressed_response
from web.exports import download, wants_export
from web.fields import DayField
from web.paging import Page
from web.public import costs, sections, wording
from web.public.edition import current_edition, history, listing_of
from web.setup import needs_setup

DAYS_A_PAGE = 20


@public
@require_safe
def funds(request: HttpRequest) -> HttpResponse:
    context = {"fund_list": sections.fund_list(current_edition()), "needs_setup": needs_setup()}
    return render(request, "public/funds.html", context)


@public
@require_safe
def fund(request: HttpRequest, code: str) -> HttpResponse:
    edition = current_edition()
    listing = listing_of(edition, code)
    context = {
        **listing._asdict(),
        "stage": wording.stage(listing.share_class.fund, listing.terms, listing.trade_date),
        "sections": sections.fund_page(edition, code),
    }
    return render(request, "public/fund.html", context)


@public
@require_safe
@vary_on_headers("Accept-Encoding", "Cookie")
@cache_control(no_cache=True)
def chart(request: HttpRequest, code: str, name: str) -> HttpResponse:
    edition = current_edition()
    listing_of(edition, code)
    return compressed_response(request, sections.compressed_chart(edition, code, name), "application/json")


@public
@require_safe
def performance(request: HttpRequest, code: str) -> HttpResponse:
    edition = current_edition()
    context = listing_of(edition, code)._asdict()
    table = sections.performance_table(edition, code, _day_in(request, "until") or date.max)
    return render(request, "public/performance.html", {**context, "table": table})


@public
@require_safe
def past_days(request: HttpRequest, code: str) -> HttpResponseBase:
    edition = current_edition()
    listing, past = listing_of(edition, code), history(edition, code)
    if wants_export(request):
        return _download(request, code, past)
    return render(request, "public/history.html", {**listing._asdict(), "page": _page(request, past)})


@public
@require_safe
def calculator(request: HttpRequest, code: str) -> HttpResponse:
    edition = current_edition()
    listing = listing_of(edition, code)
    form = costs.CalculatorForm(request.GET if "amount" in request.GET else None)
    context = {**listing._asdict(), "form": form}
    if form.is_valid():
        amount = form.cleaned_data["amount"]
        context["obstacle"] = costs.obstacle(listing, amount)
        if not context["obstacle"]:
            dates = costs.dates_of(listing, form.cleaned_data["days"])
            latest = {each.code: history(edition, each.code).days[-1:] for each in listing.terms.classes}
            found = {
                each: costs.cost_of(listing, each, amount, dates.days_held, next(iter(days), None))
                for each, days in latest.items()
            }
            compared = list(found.values())
            context |= {"dates": dates, "own": found[code], "costs": compared, "cheapest": costs.cheapest(compared)}
            context["is_on_offer"] = costs.is_on_offer(listing)
    return render(request, "public/calculator.html", context)


def _day_in(request: HttpRequest, name: str) -> date | None:
    try:
        day: date | None = DayField(required=False).clean(request.GET.get(name))
    except ValidationError as error:
        raise BadRequest(f"`{name}` is not a date") from error
    return day


def _page(request: HttpRequest, past: History) -> Page[Any]:
    """Newest first, so the days `after` a key are older than it."""
    count = len(past.days)
    if newer_than := _day_in(request, "before"):
        end = min(past.count_until(newer_than) + DAYS_A_PAGE, count)
    elif older_than := _day_in(request, "after"):
        end = past.count_until(older_than - ONE_DAY) or min(DAYS_A_PAGE, count)
    else:
        end = count
    days = past.days[max(end - DAYS_A_PAGE, 0) : end][::-1]
    before = [str(days[0].day)] if end < count else []
    after = [str(days[-1].day)] if end > DAYS_A_PAGE else []
    return Page(sections.day_rows(past, days), before, after, search_goes_on=False)


def _download(request: HttpRequest, code: str, past: History) -> HttpResponseBase:
    if past.is_money_market:
        columns = [income_label(is_exchange_class=past.is_exchange_class), _("7-day annualised yield (percent)")]
        rows: Any = ((each.day, code, each.value, past.seven_day_yield(each.day)) for each in past.days)
    else:
        columns = [_("NAV"), _("Cumulative NAV"), _("Day’s growth (percent)"), _("Dividend per share")]
        rows = ((each.day, code, *wording.nav_cells(each)) for each in past.days)
    if any(each.corrected_from is not None for each in past.days):
        columns.append(_("Corrected from"))
        wrong = (each.corrected_from for each in past.days)
        rows = ((*row, was if was is None else Decimal(written(was))) for row, was in zip(rows, wrong, strict=True))
    return download(request, code, [_("Date"), _("Class code"), *columns], rows)
