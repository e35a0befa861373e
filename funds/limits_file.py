"""Read the `[[limit]]` tables of a fund's terms. Every fault names its key."""

import json
import re
import unicodedata
from collections.abc import Callable, Iterator
from decimal import Decimal
from functools import lru_cache
from itertools import pairwise
from typing import Any

from django.utils.translation import gettext as _

from core.problems import BadInput, Problem
from core.toml_file import line_of_key, read_toml
from funds import terms_keys as read
from funds.limits import ACTIONS, AVERAGES, MEASURES, SCOPES, SIZES, TOTALS, Limit, Selection, Tier
from funds.limits_assets import GROUPS, RATINGS, AssetKind
from funds.terms_keys import REQUIRED, Keys

LONGEST = 120  # Of a span in months, years or working days.


def read_limits(text: str) -> list[Any]:
    """Check `[[limit]]` tables that stand alone, and give them as the value of a terms file's key `limit`."""
    text, document = read_toml(text.encode(), "")
    keys = Keys(document, "", [])
    limits_in(keys)
    keys.refuse_others()
    if keys.problems:
        raise BadInput(Problem(p.cause, "", line_of_key(text, p.field), p.field) for p in keys.problems)
    return list(document.get("limit", ()))


def limits_in(keys: Keys) -> tuple[Limit, ...]:
    try:
        return _limits(json.dumps(keys.get("limit", read.tables, [])))
    except BadInput as bad:
        keys.problems.extend(bad.problems)
        return ()


@lru_cache(maxsize=500)
def _limits(tables: str) -> tuple[Limit, ...]:
    """Kept, since limits are most of a fund's terms and seldom change with the rest."""
    keys = Keys({"limit": json.loads(tables)}, "", [])
    limits = keys.tables("limit", _limit)
    ids = [limit.id for limit in limits]
    for number, limit in enumerate(limits, start=1):
        if limit.id and limit.id in ids[: number - 1]:
            keys.fault(f"limit[{number}].id", _("two limits have this id"))
    if keys.problems:
        raise BadInput(keys.problems)
    return limits


def _limit(keys: Keys) -> Limit:
    """Each measure takes its own keys, so that one that would have no effect is refused."""
    faults_before = len(keys.problems)
    measure = keys.get("measure", read.one_of(MEASURES), "ratio")
    values: dict[str, Any] = {}
    if len(keys.problems) > faults_before:
        keys.known += keys.table
    elif measure == "manual":
        values = {"needs": keys.get("needs", read.text)}
    elif measure == "forbidden":
        values = {"of": _selections(keys, "of")}
    elif measure in AVERAGES:
        values = {"max": keys.get("max", _days), "tiers": _tiers(keys, _days)}
    else:
        values = _ratio(keys) if measure == "ratio" else _shadow_price(keys)
    limit = Limit(
        id=keys.get("id", _id),
        name=keys.get("name", read.text),
        clause=keys.get("clause", read.text),
        name_en=keys.get("name_en", read.text, ""),
        measure=measure,
        grace_days=keys.get("grace_days", _span, 10),
        grace_months=keys.get("grace_months", _span, 0),
        build_up_months=keys.get("build_up_months", _span, 0),
        **values,
    )
    if len(keys.problems) == faults_before:
        for key, cause in _conflicts(limit, keys):
            keys.fault(key, cause)
    return limit


def _ratio(keys: Keys) -> dict[str, Any]:
    is_group = isinstance(keys.table.get("over"), list)
    return {
        "of": _selections(keys, "of"),
        "over": _selections(keys, "over") if is_group else keys.get("over", read.one_of((*TOTALS, *SIZES)), TOTALS[0]),
        "per": keys.get("per", read.one_of(("issuer", "issue")), None),
        "across": keys.get("across", read.one_of(SCOPES), "fund"),
        "same_kind_only": keys.get("same_kind_only", read.flag, False),
        "min": keys.get("min", _ratio_bound, None),
        "max": keys.get("max", _ratio_bound, None),
        "tiers": _tiers(keys, _ratio_bound),
    }


def _shadow_price(keys: Keys) -> dict[str, Any]:
    return {
        "min": keys.get("min", _deviation, None),
        "max": keys.get("max", _deviation, None),
        "breached_at_bound": keys.get("breached_at_bound", read.flag, False),
        "action": keys.get("action", read.one_of(ACTIONS)),
        "days_running": keys.get("days_running", _span, 1),
    }


def _tiers(keys: Keys, bound: Callable[[Any], Decimal]) -> tuple[Tier, ...]:
    return keys.tables("tiers", lambda tier: Tier(tier.get("top_ten_over", read.rate), tier.get("bound", bound)))


def _selections(keys: Keys, key: str) -> tuple[Selection, ...]:
    found = []
    for number, item in enumerate(keys.get(key, _filled_list, REQUIRED), start=1):
        if isinstance(item, dict):
            inner = Keys(item, f"{keys.path}{key}[{number}].", keys.problems)
            found.append(_selection(inner))
            inner.refuse_others()
        else:
            found.append(Selection((Keys({key: item}, keys.path, keys.problems).get(key, _kind),)))
    return tuple(found)


def _selection(keys: Keys) -> Selection:
    rating = read.one_of(RATINGS)
    return Selection(
        kinds=keys.get("kinds", lambda value: tuple(map(_kind, _filled_list(value)))),
        within_days=keys.get("within_days", read.days, None),
        beyond_days=keys.get("beyond_days", read.days, None),
        within_years=keys.get("within_years", _span, None),
        beyond_years=keys.get("beyond_years", _span, None),
        within_working_days=keys.get("within_working_days", _span, None),
        beyond_working_days=keys.get("beyond_working_days", _span, None),
        to_reset=keys.get("to_reset", read.flag, False),
        rated_at_least=keys.get("rated_at_least", rating, None),
        rated_below=keys.get("rated_below", rating, None),
        issuer_rated_below=keys.get("issuer_rated_below", rating, None),
        illiquid=keys.get("illiquid", read.flag, None),
        custodian_bank=keys.get("custodian_bank", read.flag, None),
    )


def _conflicts(limit: Limit, keys: Keys) -> Iterator[tuple[str, str]]:
    if limit.measure in ("ratio", "shadow-price") and limit.min is None and limit.max is None:
        yield "max", _("a limit needs a min or a max")
    if limit.min is not None and limit.max is not None:
        if limit.min > limit.max:
            yield "min", _("the min is above the max")
        if limit.tiers or limit.measure == "shadow-price":
            yield "min", _("this limit takes a min or a max, not both")
    if limit.per and limit.min is not None:
        yield "min", _("a limit for each issuer or issue takes only a max")
    if limit.over in SIZES and limit.per != SIZES[str(limit.over)]:
        yield "per", _('this size needs per = "%(per)s"') % {"per": SIZES[str(limit.over)]}
    if limit.across != "fund" and limit.over not in SIZES:
        yield "over", _("a limit across funds goes over one of: %(choices)s") % {"choices": ", ".join(SIZES)}
    if limit.same_kind_only and limit.across == "fund":
        yield "same_kind_only", _("this is only for a limit across funds")
    if limit.grace_months and "grace_days" in keys.table:
        yield "grace_months", _("grace is in working days or in months, not both")
    if not limit.days_running:
        yield "days_running", _("this must be at least 1")
    if limit.tiers:
        bounds = [limit.min or limit.max or Decimal(0), *(tier.bound for tier in limit.tiers)]
        tightens = bounds == sorted(bounds, reverse=limit.min is None)
        if not tightens or any(lower.top_ten_over >= upper.top_ten_over for lower, upper in pairwise(limit.tiers)):
            yield "tiers", _("the tiers must rise, and each tighten the bound")


def _id(value: Any) -> str:
    if not isinstance(value, str) or not re.fullmatch(r"[a-z0-9][a-z0-9-]{0,59}", value):
        raise ValueError(_('small letters, digits and hyphens, such as "one-issuer"'))
    return value


def _kind(value: Any) -> str:
    return read.one_of((*GROUPS, *AssetKind.values))(value)


def _filled_list(value: Any) -> list[Any]:
    if not isinstance(value, list) or not value:
        raise ValueError(_('a list, such as ["bonds"]'))
    return value


def _days(value: Any) -> Decimal:
    return Decimal(read.days(value))


def _span(value: Any) -> int:
    if type(value) is not int or not 0 <= value <= LONGEST:
        raise ValueError(_("a whole number up to %(most)s") % {"most": LONGEST})
    return value


def _deviation(value: Any) -> Decimal:
    written = unicodedata.normalize("NFKC", str(value)).strip().replace("−", "-")
    if not (match := re.fullmatch(r"([-+]?[0-9]{1,3}(\.[0-9]{1,6})?) ?%", written)):
        raise ValueError(_('a percentage, such as "10%"'))
    return Decimal(match[1]).scaleb(-2)


def _ratio_bound(value: Any) -> Decimal:
    if (bound := _deviation(value)) < 0:
        raise ValueError(_("zero or above"))
    return bound
