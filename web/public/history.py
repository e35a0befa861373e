"""A class's published figures, day by day. Nothing unverified gets past this module."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import lru_cache

from django.contrib.postgres.expressions import ArraySubquery
from django.db.models import OuterRef

from funds.models import DailyIncome, DividendPlan, Nav, ShareClass
from funds.yields import seven_day_yield

WEEK = 7


@dataclass(frozen=True, slots=True)
class NavDay:
    day: date
    nav: Decimal
    growth: Decimal | None
    dividend: Decimal | None


@dataclass(frozen=True, slots=True)
class IncomeDay:
    day: date
    per_10k: Decimal
    yield_7d: Decimal | None


def nav_history(codes: Iterable[str], days: int | None = None) -> dict[str, list[NavDay]]:
    """By class, its latest days or all of them, oldest first."""
    codes = list(codes)
    plans = DividendPlan.objects.filter(share_class__in=codes)
    dividends = {(plan.share_class_id, plan.record_on): plan.per_10_shares / 10 for plan in plans}
    history = {}
    for code, figures in _verified(Nav, "nav", codes, days and days + 1).items():
        rows: list[NavDay] = []
        for day, nav in figures:
            dividend = dividends.get((code, day))
            # The NAV drops by the dividend on the ex-date, which is no loss to the holder.
            growth = (nav + (dividend or 0)) / rows[-1].nav - 1 if rows else None
            rows.append(NavDay(day, nav, growth, dividend))
        history[code] = rows[-days:] if days else rows
    return history


def income_history(codes: Iterable[str], days: int) -> dict[str, list[IncomeDay]]:
    """By class, its latest days, oldest first. A week with a day missing has no yield."""
    history = {}
    for code, figures in _verified(DailyIncome, "per_10k", codes, days + WEEK - 1).items():
        rows = []
        for index in range(max(len(figures) - days, 0), len(figures)):
            week = figures[max(index - WEEK + 1, 0) : index + 1]
            day, per_10k = week[-1]
            is_whole = (day - week[0][0]).days == len(week) - 1
            rows.append(IncomeDay(day, per_10k, _yield(tuple(rate for _, rate in week)) if is_whole else None))
        history[code] = rows
    return history


# A fractional power of a Decimal is slow, and a past week never changes.
_yield = lru_cache(maxsize=20_000)(seven_day_yield)


def _verified(
    model: type[Nav | DailyIncome], field: str, codes: Iterable[str], count: int | None
) -> dict[str, list[tuple[date, Decimal]]]:
    known = {"verified_at__isnull": False, f"{field}__isnull": False}
    newest = model.objects.filter(share_class=OuterRef("pk"), **known).order_by("-day")
    rows = ShareClass.objects.filter(code__in=codes).values_list(
        "code", ArraySubquery(newest.values("day")[:count]), ArraySubquery(newest.values(field)[:count])
    )
    return {code: list(zip(days, figures, strict=True))[::-1] for code, days, figures in rows}
