"""Keep each day's readings, and have the breaches follow from them in whatever order the days arrive."""

from collections.abc import Iterable, Iterator
from datetime import date
from decimal import ROUND_HALF_UP, Decimal

from celery import shared_task
from django.db import transaction
from django.db.models import Min, Q
from django.utils.translation import gettext_noop

from core import audit
from core.db import execute
from custody.limits import State, evaluate
from custody.models.breaches import Breach, LimitCheck
from custody.models.portfolios import Portfolio
from custody.supervision.breaches import subject_of
from custody.supervision.causes import is_added_to, suggest_cause
from custody.supervision.reported import keep_reported
from funds.models import Fund
from funds.operations import load_calendar
from registry.models import FundClose

DAYS_CHECKED_AGAIN = 5
KEPT_PLACES = Decimal("1e-10")
Spell = tuple[date, date | None]


def lock_supervision() -> None:
    """One lock for all funds, since a limit may add up the holdings of several."""
    execute("SELECT pg_advisory_xact_lock(hashtext('custody.supervision'))")


@shared_task(name="custody.keep_supervising")  # type: ignore[untyped-decorator]
def keep_supervising() -> None:
    """The latest readings can change with no new file: the register closes a day, or new terms apply."""
    for fund in Fund.objects.values_list("code", flat=True):
        with transaction.atomic():
            lock_supervision()
            keep_reported(fund)
            days = Portfolio.objects.filter(fund=fund).order_by("-day").values_list("day", flat=True)
            check_days(fund, {*days[:DAYS_CHECKED_AGAIN], *_days_with_late_holders(fund)})


def _days_with_late_holders(fund: str) -> list[date]:
    """However old: a value with no bound waited only for the ten largest holders, whom the register now has."""
    waiting = LimitCheck.objects.filter(fund=fund, state=State.UNCHECKED, bound=None, value__isnull=False)
    if not (days := set(waiting.values_list("day", flat=True))):
        return []
    calendar = load_calendar()
    closed_on = {day: day if calendar.is_working_day(day) else calendar.before(day) for day in days}
    closes = FundClose.objects.filter(fund=fund, day__in=closed_on.values(), top_ten_shares__gt=0)
    known = set(closes.values_list("day", flat=True))
    return [day for day in days if closed_on[day] in known]


def check_days(fund: str, days: Iterable[date], *, has_new_holdings: bool = False) -> None:
    """Inside a transaction that holds the lock."""
    changed = [day for day in days if _check(fund, day)]
    if changed or has_new_holdings:
        _follow_breaches(fund)


def _check(fund: str, day: date) -> bool:
    found = {
        (each.limit.id, each.state, _kept(each.value), _kept(each.bound), is_added_to(each, fund, day))
        for each in evaluate(fund, day)
    }
    stored = LimitCheck.objects.filter(fund=fund, day=day)
    if found == set(stored.values_list("limit_id", "state", "value", "bound", "is_added_to")):
        return False
    stored.delete()
    LimitCheck.objects.bulk_create(
        LimitCheck(fund_id=fund, day=day, limit_id=limit_id, state=state, value=value, bound=bound, is_added_to=added)
        for limit_id, state, value, bound, added in found
    )
    return True


def _kept(figure: Decimal | None) -> Decimal | None:
    return None if figure is None else figure.quantize(KEPT_PLACES, ROUND_HALF_UP)


def _follow_breaches(fund: str) -> None:
    checks = LimitCheck.objects.filter(fund=fund)
    known = Breach.objects.filter(fund=fund, is_withdrawn=False).order_by("began_on")
    failing = checks.filter(state=State.BREACHED).values("limit_id")
    concerned = checks.filter(Q(limit_id__in=failing) | Q(limit_id__in=known.values("limit_id")))
    states = {(limit_id, day): state for limit_id, day, state in concerned.values_list("limit_id", "day", "state")}
    days = list(Portfolio.objects.filter(fund=fund).order_by("day").values_list("day", flat=True))
    unmatched = list(known.select_for_update())
    for limit_id in sorted({limit_id for limit_id, _day in states}):
        for spell in _spells((day, states.get((limit_id, day))) for day in days):
            same = next((each for each in unmatched if each.limit_id == limit_id and _overlaps(each, spell)), None)
            if same:
                unmatched.remove(same)
            _record(same or Breach(fund_id=fund, limit_id=limit_id), spell)
    for breach in unmatched:
        breach.is_withdrawn = True
        breach.save(update_fields=["is_withdrawn"])
        audit.record(None, gettext_noop("Withdrew a breach"), subject_of(breach))


def _spells(states: Iterable[tuple[date, str | None]]) -> Iterator[Spell]:
    """An unchecked day neither begins nor ends one. A day whose terms lack the limit ends it."""
    began_on = None
    for day, state in states:
        if state == State.BREACHED:
            began_on = began_on or day
        elif began_on and state != State.UNCHECKED:
            yield began_on, day
            began_on = None
    if began_on:
        yield began_on, None


def _overlaps(breach: Breach, spell: Spell) -> bool:
    return breach.began_on < (spell[1] or date.max) and spell[0] < (breach.ended_on or date.max)


def _record(breach: Breach, spell: Spell) -> None:
    added = LimitCheck.objects.filter(fund=breach.fund_id, limit_id=breach.limit_id, is_added_to=True)
    added_on = added.filter(day__gt=spell[0], day__lt=spell[1] or date.max).aggregate(first=Min("day"))["first"]
    if breach.ended_on and (breach.began_on, breach.ended_on, breach.added_on) == (*spell, added_on):
        return
    action = gettext_noop("A breach ended") if breach.pk else gettext_noop("Found a breach")
    is_news = not breach.pk or (spell[1] and not breach.ended_on)
    breach.began_on, breach.ended_on, breach.added_on = *spell, added_on
    for reading in evaluate(breach.fund_id, breach.began_on):
        if reading.limit.id == breach.limit_id:
            breach.name, breach.name_en = reading.limit.name, reading.limit.name_en
            breach.grace_ends_on = reading.limit.cure_by(breach.began_on, load_calendar())
            breach.suggested_cause = suggest_cause(reading, breach.fund_id, breach.began_on)
    breach.save()
    if is_news:
        audit.record(None, action, subject_of(breach))
