"""The parts of the public pages that are the same for every visitor, each rendered once for an edition."""

import gzip
import json
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder
from django.db.models import FilteredRelation, Q
from django.http import Http404
from django.template.loader import render_to_string
from django.utils.translation import gettext as _

from core.money import ONE
from custody.supervision.reported import latest_published, period_of
from custody.supervision.tables import portfolio_tables
from funds import performance
from funds.calendar import ONE_DAY
from funds.history import History, PublishedDay, latest_histories
from funds.models import DividendPlan, Fund, Notice
from registry.disclosure.board import report_name
from registry.models import Distributor
from web.public import wording
from web.public.charts import charts_of
from web.public.costs import CalculatorForm
from web.public.edition import Edition, history, listing_of, listings
from web.report_tables import written

RECENT_DAYS = 10
RECENT_NOTICES = 6
# A year and a little more, even for a class with a figure for every calendar day.
DAYS_FOR_THE_LIST = 380
QUARTER_ENDS = ((3, 31), (6, 30), (9, 30), (12, 31))


@lru_cache(maxsize=4)
def fund_list(edition: Edition) -> str:
    # A failed fund keeps its own page, for its subscribers.
    shown = {
        code: each for code, each in listings(edition).items() if each.share_class.fund.launch != Fund.Launch.FAILED
    }
    histories = latest_histories({code: each.terms for code, each in shown.items()}, DAYS_FOR_THE_LIST)
    tables: dict[bool, list[dict[str, Any]]] = {False: [], True: []}
    for code, listing in shown.items():
        past = histories[code]
        periods = (performance.trailing(past, 1), performance.year_to_date(past), performance.trailing(past, 12))
        tables[past.is_money_market].append(
            {
                "share_class": listing.share_class,
                "latest": next(iter(day_rows(past, past.days[-1:])), None),
                "returns": list(zip(_list_periods(), periods, strict=True)),
                "status": wording.status(listing),
            }
        )
    context = {"tables": [(at_par, rows) for at_par, rows in tables.items() if rows], "periods": _list_periods()}
    return render_to_string("public/fund_list.html", context)


def _list_periods() -> list[str]:
    return [_("1 month"), _("This year"), _("1 year")]


@lru_cache(maxsize=512)
def fund_page(edition: Edition, code: str) -> str:
    listing, past = listing_of(edition, code), history(edition, code)
    fund, terms = listing.share_class.fund, listing.terms
    class_terms = terms.share_class(code)
    notices = Notice.objects.published().filter(fund=fund).defer("body", "body_en").order_by("-published_at", "-id")
    context = {
        "share_class": listing.share_class,
        "fund": fund,
        "terms": terms,
        "stage": wording.stage(fund, terms, listing.trade_date),
        "status": wording.status(listing),
        "has_stopped": fund.has_stopped_by(listing.trade_date),
        "restrictions": [] if fund.has_stopped_by(listing.trade_date) else listing.restrictions,
        "fees": list(wording.fees(terms, class_terms)),
        "dealing": list(wording.dealing(terms, class_terms)),
        "recent": day_rows(past, reversed(past.days[-RECENT_DAYS:])),
        "charts": [(name, label) for name, (label, _draw) in charts_of(past).items()],
        "year": performance.trailing(past, 12),
        "returns": _returns(past),
        "has_benchmark": any(each.benchmark is not None for each in past.days),
        "performance": performance_table(edition, code, date.max),
        "portfolio": _portfolio(fund.code),
        "form": CalculatorForm(),
        "dividends": _dividends(code, past),
        "documents": [found for kind in Notice.LEGAL if (found := notices.filter(kind=kind, corrects=None).first())],
        "notices": list(notices.exclude(kind__in=Notice.LEGAL, corrects=None)[:RECENT_NOTICES]),
        "distributors": _distributors(code, class_terms.min_first_purchase),
        "has_entry_fee": any(tier.rate for tier in (*class_terms.purchase_fee, *class_terms.subscription_fee)),
    }
    return render_to_string("public/fund_sections.html", context)


def _portfolio(fund: str) -> dict[str, Any] | None:
    """From the latest published report, without the rows that hold nothing."""
    if not (found := latest_published(fund)):
        return None
    report, held = found
    tables = [each._replace(rows=[row for row in each.rows if row[-1] is not None]) for each in portfolio_tables(held)]
    return {"report": report, "name": report_name(period_of(report)), "day": held.day, "tables": written(tables)}


def _dividends(code: str, past: History) -> list[DividendPlan]:
    """Newest first. One that only an imported history states is an unsaved plan, with no payment date."""
    # A dividend shows with the NAV that it was taken from. Until then only its notice announces it.
    last = past.days[-1].day if past.days else date.min
    plans = list(DividendPlan.objects.filter(share_class=code, record_on__lte=last))
    imported = [
        DividendPlan(record_on=each.day, per_10_shares=each.dividend * 10)
        for each in past.days
        if each.dividend
        and not any((each.previous or each.day - ONE_DAY) < plan.record_on <= each.day for plan in plans)
    ]
    return sorted([*plans, *imported], key=lambda plan: plan.record_on, reverse=True)


def day_rows(past: History, days: Iterable[PublishedDay]) -> list[dict[str, Any]]:
    return [
        {**each._asdict(), "yield_7d": past.seven_day_yield(each.day) if past.is_money_market else None}
        for each in days
    ]


def _returns(past: History) -> list[tuple[str, performance.Performance]]:
    months = {1: _("1 month"), 3: _("3 months"), 6: _("6 months"), 12: _("1 year"), 36: _("3 years")}
    periods = [(label, performance.trailing(past, count)) for count, label in months.items()]
    periods.append((_("This year"), performance.year_to_date(past)))
    if whole := performance.overall(past):
        periods.append((_whole_period(past), whole))
    return [(label, found) for label, found in periods if found]


def _whole_period(past: History) -> str:
    return _("Since it took effect") if past.is_whole else _("Since the first figure")


def _distributors(code: str, minimum: Decimal) -> list[dict[str, Any]]:
    agreed = FilteredRelation("agreements", condition=Q(agreements__share_class=code))
    sellers = Distributor.objects.annotate(agreed=agreed).filter(Q(sells_all=True) | Q(agreed__isnull=False))
    rows = sellers.order_by("code").values_list(
        "code", "name", "agreed__discount", "agreed__min_first_purchase", "agreed__min_purchase"
    )
    return [
        {
            "name": name or seller,
            "discount": ONE if discount is None else discount,
            "tenths": f"{(discount * 10).normalize():f}" if discount and discount < 1 else "",
            "minimum": max(minimum, first or 0, later or 0),
        }
        for seller, name, discount, first, later in rows
    ]


def quarter_ends(past: History) -> list[date]:
    """Those that the history has reached, newest first."""
    years = sorted({each.day.year for each in past.days})
    ends = [date(year, month, day) for year in years for month, day in QUARTER_ENDS]
    return [end for end in reversed(ends) if past.base_on < end <= past.days[-1].day]


@lru_cache(maxsize=512)
def performance_table(edition: Edition, code: str, until: date) -> str:
    past = history(edition, code)
    rows = [("", row) for row in performance.by_year(past, until)]
    if len(rows) > 1 and (whole := performance.overall(past, until)):
        rows.append((_whole_period(past), whole))
    context = {"code": code, "rows": rows, "until": until, "quarter_ends": quarter_ends(past)}
    context["is_compared"] = any(row.benchmark is not None for _label, row in rows)
    return render_to_string("public/performance_table.html", context) if past.days else ""


@lru_cache(maxsize=512)
def compressed_chart(edition: Edition, code: str, name: str) -> bytes:
    past = history(edition, code)
    if not past.days or name not in charts_of(past):
        raise Http404
    _label, draw = charts_of(past)[name]
    return gzip.compress(json.dumps(draw(past), cls=DjangoJSONEncoder, separators=(",", ":")).encode(), 6)
