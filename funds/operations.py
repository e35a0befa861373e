"""Storing and looking up terms, the calendar and daily figures."""

import json
from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from importlib.resources import files
from itertools import chain
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from core import clock
from core.db import array_of, fetch
from core.problems import BadInput, Problem
from funds.calendar import Calendar
from funds.models import CalendarYear, DailyIncome, Fund, Nav, ShareClass, Terms
from funds.terms import FundTerms
from funds.terms_file import parse_terms, read_terms

NAMES = ("name", "short_name", "kind", "manager", "custodian")
# Terms that this process has read are not fetched again. It keeps so many besides those of the day last asked for.
SPARE_TERMS = 200
_terms_by_digest: dict[str, FundTerms] = {}


def load_terms(content: bytes, file: str = "", applies_from: date = date.min) -> Fund:
    """Add a fund, or its terms from a later trade date, from a TOML file."""
    return store_terms(read_terms(content, file), file, applies_from)


@transaction.atomic
def store_terms(document: Mapping[str, Any], file: str = "", applies_from: date = date.min) -> Fund:
    terms = parse_terms(document)
    if problems := list(_conflicts(terms, file)):
        raise BadInput(problems)
    fund, is_new = Fund.objects.get_or_create(code=terms.code, defaults={key: getattr(terms, key) for key in NAMES})
    classes = [ShareClass(code=each.code, fund=fund, name=each.name, par=each.par) for each in terms.classes]
    ShareClass.objects.bulk_create(classes, ignore_conflicts=not is_new)
    if is_new:
        Terms.objects.create(fund=fund, applies_from=date.min, document=document)
    else:
        Terms.objects.update_or_create(fund=fund, applies_from=applies_from, defaults={"document": document})
        follow_latest_terms(fund)
    return fund


def follow_latest_terms(fund: Fund) -> None:
    """Name a fund and its classes as the terms with the latest date do, whichever were stored last."""
    terms = parse_terms(fund.terms.latest("applies_from").document)
    for key in NAMES:
        setattr(fund, key, getattr(terms, key))
    fund.save()
    for share_class in terms.classes:
        fund.classes.filter(code=share_class.code).update(name=share_class.name)


def _conflicts(terms: FundTerms, file: str) -> Iterable[Problem]:
    codes = [share_class.code for share_class in terms.classes]
    for taken in ShareClass.with_side_pockets.filter(code__in=codes).exclude(fund=terms.code, main_class=None):
        cause = _("class %(code)s belongs to fund %(fund)s") % {"code": taken.code, "fund": taken.fund_id}
        yield Problem(cause, file, field=f"class[{codes.index(taken.code) + 1}].code")
    stored = Fund.objects.filter(code=terms.code).first()
    if stored is None:
        return
    for kept in stored.classes.all():
        if kept.code not in codes:
            yield Problem(_("new terms must keep class %(code)s") % {"code": kept.code}, file, field="class")
        elif kept.par != terms.share_class(kept.code).par:
            yield Problem(_("a class's par can't change"), file, field=f"class[{codes.index(kept.code) + 1}].par")
    if (stored.kind == Fund.Kind.MONEY_MARKET) != terms.is_money_market:
        yield Problem(_("a fund can't become, or stop being, a money-market fund"), file, field="kind")


def terms_on(day: date) -> dict[str, FundTerms]:
    """Every fund's terms for a trade date, by fund code."""
    known = _terms_by_digest.copy()
    rows = fetch(
        """SELECT DISTINCT ON (fund_id) fund_id, digest, CASE WHEN digest <> ALL(%s::text[]) THEN document::text END
           FROM funds_terms WHERE applies_from <= %s ORDER BY fund_id, applies_from DESC""",
        [array_of(known), day],
    )
    found = {digest: known.get(digest) or parse_terms(json.loads(document)) for _code, digest, document in rows}
    if len(known) > len(found) + SPARE_TERMS:
        _terms_by_digest.clear()
    _terms_by_digest.update(found)
    return {code: found[digest] for code, digest, _document in rows}


def load_calendar() -> Calendar:
    years = dict(fetch("SELECT year, closures FROM funds_calendaryear"))
    return Calendar(frozenset(years), frozenset(chain.from_iterable(years.values())))


def bundled_calendar() -> Calendar:
    """The closures that the exchanges had published at this release."""
    closures = frozenset(map(date.fromisoformat, (files("funds") / "data/exchange-closures.txt").read_text().split()))
    return Calendar(frozenset(day.year for day in closures), closures)


def seed_calendar() -> None:
    """Add the bundled years that the register lacks. Years that it has stay as they are."""
    bundled = bundled_calendar()
    CalendarYear.objects.bulk_create(
        (CalendarYear(year, sorted(day for day in bundled.closures if day.year == year)) for year in bundled.years),
        ignore_conflicts=True,
    )


def record_navs(navs: Iterable[tuple[str, date, Decimal]], *, verified: bool) -> None:
    """Store (class, day, NAV) rows, in place of any for the same class and day."""
    verified_at = clock.wall_time() if verified else None
    Nav.objects.bulk_create(
        (
            Nav(share_class_id=code, day=day, nav=nav, verified_at=verified_at, published_at=verified_at)
            for code, day, nav in navs
        ),
        batch_size=5000,
        update_conflicts=True,
        unique_fields=["share_class", "day"],
        update_fields=["nav", "verified_at", "published_at"],
    )


def record_incomes(incomes: Iterable[tuple[str, date, Decimal]], *, verified: bool) -> None:
    """Store (class, day, income per 10,000 shares) rows, in place of any for the same class and day."""
    verified_at = clock.wall_time() if verified else None
    DailyIncome.objects.bulk_create(
        (
            DailyIncome(share_class_id=code, day=day, per_10k=rate, verified_at=verified_at, published_at=verified_at)
            for code, day, rate in incomes
        ),
        batch_size=5000,
        update_conflicts=True,
        unique_fields=["share_class", "day"],
        update_fields=["per_10k", "amount", "verified_at", "published_at"],
    )
