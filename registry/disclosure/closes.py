"""Each fund's holders and size at the close of each released day."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from itertools import count

from django.db import transaction
from django.db.models import Max, Min

from core.db import fetch
from core.money import ZERO, r2
from funds.models import Fund
from registry.models import FundClose, Movement, Posting, Run
from registry.models.postings import ROWS_PER_POSTING

FEWEST_HOLDERS, LEAST_ASSETS, LARGE_PART = 200, Decimal(50_000_000), Decimal("0.2")
# Today's positions less what was registered after the day, in one statement so that no posting comes between.
# A reversed run and its reversal cancel out. Rows with an account are the large holders, and those
# with no class at all are the sum of a money-market fund's ten largest.
HOLDERS = f"""
    WITH later AS (
        SELECT position_id, sum(shares) AS shares
        FROM (SELECT posting_id::bigint AS batch FROM registry_run WHERE state = 'posted' AND trade_date >= %(day)s
              UNION SELECT posting_id FROM registry_transfer WHERE dated_on > %(day)s
              UNION SELECT posting_id FROM registry_adjustment WHERE dated_on > %(day)s) batches,
             LATERAL (SELECT position_id, shares FROM registry_entry
                      WHERE id >= batch * {ROWS_PER_POSTING} AND id < (batch + 1) * {ROWS_PER_POSTING} OFFSET 0) entries
        GROUP BY 1),
    held AS (
        SELECT fund_id, coalesce(share_class_id, '') AS code, account_id,
               CASE WHEN share_class_id IS NULL THEN sum((p.shares - coalesce(later.shares, 0)) * par::int)
                    ELSE sum(p.shares - coalesce(later.shares, 0)) END AS shares
        FROM registry_position p LEFT JOIN later ON position_id = p.id JOIN funds_shareclass ON code = share_class_id
        WHERE main_class_id IS NULL AND p.shares > coalesce(later.shares, 0)
        GROUP BY fund_id, account_id, ROLLUP (share_class_id))
    SELECT fund_id, code, investor_type, '', count(*), sum(shares)
    FROM held JOIN registry_account ON number = account_id GROUP BY 1, 2, 3
    UNION ALL
    SELECT fund_id, '', '', account_id, 1, shares
    FROM (SELECT *, sum(shares) OVER (PARTITION BY fund_id) AS total FROM held WHERE code = '') whole
    WHERE shares >= total * %(part)s
    UNION ALL
    SELECT fund.code, NULL, '', '', count(*), sum(shares)
    FROM funds_fund fund, LATERAL (SELECT shares FROM held WHERE fund_id = fund.code AND held.code = ''
                                   ORDER BY shares DESC LIMIT 10) largest
    WHERE kind = '{Fund.Kind.MONEY_MARKET.value}' GROUP BY 1"""
PRICES = """
    SELECT code, CASE WHEN %(money_market)s = (SELECT kind FROM funds_fund WHERE funds_fund.code = fund_id) THEN par
                      ELSE (SELECT coalesce(corrected, nav) FROM funds_nav WHERE share_class_id = code
                            AND day <= %(day)s AND verified_at IS NOT NULL ORDER BY day DESC LIMIT 1) END
    FROM funds_shareclass"""


def last_recorded_day() -> date | None:
    day: date | None = FundClose.objects.aggregate(last=Max("day"))["last"]
    return day


def record_closes(most: int | None = None) -> None:
    """Record the released days that are not yet, oldest first.

    It needs no lock on the register, and so holds up no run: a released day can't be reversed.
    """
    for _turn in count() if most is None else range(most):
        if not _record_next_day():
            return


@transaction.atomic
def _record_next_day() -> bool:
    """A second worker leaves at once, rather than make the same pass."""
    if not fetch("SELECT pg_try_advisory_xact_lock(hashtext('record_closes'))")[0][0]:
        return False
    released = Run.objects.filter(released_at__isnull=False, trade_date__gt=last_recorded_day() or _last_empty_day())
    days = released.order_by("trade_date").values_list("trade_date", flat=True)
    return any(FundClose.objects.bulk_create(list(_closes_on(day))) for day in days)


def _last_empty_day() -> date:
    """The days before any fund has holders leave no rows, and would otherwise be gone over at every turn."""
    if Movement.objects.filter(posting__kind=Posting.Kind.OPENING).exists():
        return date.min
    issues = Movement.objects.filter(posting__run__state=Run.State.POSTED)
    day: date = issues.aggregate(first=Min("posting__run__trade_date", default=date.max))["first"]
    return day


def _closes_on(day: date) -> Iterator[FundClose]:
    by_type, large = defaultdict(list), defaultdict[str, dict[str, str]](dict)
    top_ten = {}
    for fund, code, investor_type, account, holders, shares in fetch(HOLDERS, {"day": day, "part": LARGE_PART}):
        if code is None:
            top_ten[fund] = shares
        elif account:
            large[fund][account] = str(shares)
        else:
            by_type[fund].append((code, investor_type, holders, shares))
    prices = dict(fetch(PRICES, {"day": day, "money_market": Fund.Kind.MONEY_MARKET.value}))
    previous = FundClose.objects.filter(day__lt=day).order_by("-day").values("day")[:1]
    small_days = dict(FundClose.objects.filter(day=previous).values_list("fund", "small_days"))
    stopped = set(Fund.objects.filter(last_dealing_on__lt=day).values_list("code", flat=True))
    # A fund that has lost its last holder is still followed.
    for fund in sorted({*by_type, *small_days}):
        held: defaultdict[str, Decimal] = defaultdict(Decimal)
        for code, _type, _holders, shares in by_type[fund]:
            held[code] += shares
        holders, total = sum(row[2] for row in by_type[fund] if not row[0]), held.pop("", ZERO)
        is_priced = all(prices[code] for code in held)
        assets = sum((r2(shares * prices[code]) for code, shares in held.items()), ZERO) if is_priced else None
        is_small = holders < FEWEST_HOLDERS or (assets is not None and assets < LEAST_ASSETS)
        yield FundClose(
            fund_id=fund,
            day=day,
            holders=holders,
            shares=total,
            net_assets=assets,
            small_days=small_days.get(fund, 0) + 1 if is_small and fund not in stopped else 0,
            by_type=[(*row[:3], str(row[3])) for row in sorted(by_type[fund])],
            large_holders={} if fund in stopped else large[fund],
            top_ten_shares=top_ten.get(fund),
        )
