"""An account at the close of any day, from the journal alone."""

from datetime import date

from django.db.models import Case, Q, QuerySet, Value, When

from core.db import fetch
from registry.freezes import figures_of, not_over_on
from registry.holdings import LOT_DATES, OF_ACCOUNT, HeldPosition, describe
from registry.models import Dividend, Entry, Freeze, Position, Posting, Run, Transfer

# A reversed run and its reversal cancel out on every day, so both are left out.
STANDING = """JOIN registry_posting posting ON posting.id = posting_id AND posted_at IS NOT NULL
              AND posting.kind <> 'reversal'
              AND posting.id NOT IN (SELECT posting_id FROM registry_run WHERE state = 'reversed')"""
LOTS = f"""
    SELECT position_id, lot_id, sum(shares), {LOT_DATES} FROM registry_entry {STANDING}
    WHERE {OF_ACCOUNT} AND dated_on <= %(day)s
    GROUP BY position_id, lot_id, {LOT_DATES} HAVING sum(shares) > 0 ORDER BY started_on, lot_id"""
# Income counts from the day that earned it, and is settled or carried on the day after a run's last.
INCOME_BY_DAY = """sum(CASE WHEN first_day + cardinality(earned) <= %(day)s THEN change
                            ELSE (SELECT sum(part) FROM unnest(earned[:%(day)s - first_day + 1]) part) END)"""
INCOME = f"""
    SELECT position_id, {INCOME_BY_DAY}
    FROM registry_accrual {STANDING} WHERE {OF_ACCOUNT} AND first_day <= %(day)s GROUP BY position_id"""


def holdings_on(account: str, day: date) -> list[HeldPosition]:
    """Shares count from the day that they are confirmed, whether or not their run is released."""
    params = {"account": account, "day": day}
    freezes = Freeze.objects.filter(not_over_on(day), account=account, starts_on__lte=day)
    return describe(fetch(LOTS, params), dict(fetch(INCOME, params)), figures_of(list(freezes), day), day)


def journal_of(account: str, day: date) -> QuerySet[Entry]:
    """Each entry's `undone` is "reversed" if its run was, "reversal" if it is the opposite entry, and else empty."""
    undone = Case(
        When(posting__kind=Posting.Kind.REVERSAL, then=Value("reversal")),
        When(posting__run__state=Run.State.REVERSED, then=Value("reversed")),
        default=Value(""),
    )
    entries = Entry.objects.filter(position__in=_positions(account), dated_on__lte=day)
    return entries.select_related("position__distributor", "application").annotate(undone=undone)


def dividends_of(account: str, day: date) -> QuerySet[Dividend]:
    dividends = Dividend.objects.filter(position__in=_positions(account), record_on__lte=day)
    return dividends.select_related("position__distributor")


def transfers_of(account: str) -> QuerySet[Transfer]:
    positions = _positions(account)
    return Transfer.objects.filter(Q(source__in=positions) | Q(target__in=positions))


def _positions(account: str) -> list[int]:
    """Read first, so that the planner starts from these few and not from the journal."""
    return list(Position.objects.filter(account=account).values_list("id", flat=True))
