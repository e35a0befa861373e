"""A fund's net redemption, estimated from what has come in before any run has checked it."""

from collections import defaultdict
from datetime import date, datetime
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from django.db.models import Value

from core.db import fetch
from core.money import ZERO, r2
from funds.calendar import ONE_DAY, Calendar, days_from
from funds.models import Fund, Restriction
from funds.operations import terms_on
from funds.terms import PAR, FundTerms
from registry.ledger import IN_BATCH, bounds, fund_shares
from registry.models import Run
from registry.models.postings import row_ids
from registry.rules.fund_wide import Flows, is_large_redemption


class Estimate(NamedTuple):
    fund: FundTerms
    base: Decimal
    shares_out: Decimal  # With those deferred.
    deferred: Decimal
    shares_in: Decimal

    @property
    def net_redemption(self) -> Decimal:
        return self.shares_out - self.shares_in

    @property
    def part_of_base(self) -> Decimal:
        return round(self.net_redemption / self.base, 4)

    @property
    def is_large(self) -> bool:
        return is_large_redemption(self.net_redemption, self.base, self.fund.large_redemption)


def estimate_redemptions(
    trade_date: date, calendar: Calendar, funds: dict[str, FundTerms] | None = None
) -> list[Estimate]:
    """For each fund with outflows. Every application counts as valid and free of fees, unless suspended or unpaid."""
    funds = funds or terms_on(trade_date)
    day_before = calendar.before(trade_date)
    fund_of = {each.code: fund.code for fund in funds.values() for each in fund.classes}
    weights = {code: weight for fund in funds.values() for code, weight in fund.weights.items()}
    navs = {code: PAR * weight for code, weight in weights.items()} | _latest_navs(trade_date)
    in_force = Restriction.objects.filter(starts_on__lte=trade_date, ends_on__gte=trade_date)
    stopped = Fund.objects.filter(last_dealing_on__lt=trade_date).order_by()
    for_good = (stopped.values_list("code", Value(kind)) for kind in ("no_redemption", "no_purchase"))
    suspended = set(in_force.values_list("fund", "kind").union(*for_good))
    flows: dict[str, Flows] = defaultdict(Flows)
    for business, code, to_class, amount, shares in fetch(
        """SELECT type, share_class, to_class, sum(amount), sum(shares) FROM (
               SELECT type, share_class, to_class, amount, shares FROM registry_arrival
               WHERE trade_date = ANY (%(days)s)
               UNION ALL SELECT type, share_class, to_class, -amount, 0
               FROM registry_payment p JOIN registry_application a ON a.id = p.application_id
               WHERE p.trade_date = ANY (%(days)s) AND p.received_at IS NULL) paid
           WHERE type IN ('purchase', 'redeem', 'convert') GROUP BY 1, 2, 3""",
        {"days": list(days_from(day_before + ONE_DAY, trade_date + ONE_DAY))},
    ):
        bought = code if business == "purchase" else to_class
        source, target = None if business == "purchase" else fund_of.get(code), fund_of.get(bought)
        stops = {(source, "no_redemption"), (target, "no_purchase")}
        if business == "convert":
            stops |= {(source, "no_conversion"), (target, "no_conversion")}
        if code not in fund_of or (business == "convert" and target in (None, source)) or stops & suspended:
            continue
        if source:
            flows[source].shares_out += shares * weights[code]
        if target:
            flows[target].shares_in += r2((shares * navs[code] if source else amount) / navs[bought]) * weights[bought]

    previous = Run.objects.filter(state=Run.State.POSTED, trade_date=day_before).values_list("pk", "started_at").first()
    deferred = {
        fund: shares
        for fund, shares in (_deferred_by(*previous) if previous else ())
        if (fund, "no_redemption") not in suspended
    }
    for fund, shares in deferred.items():
        flows[fund].shares_out += shares
    bases = fund_shares(at_close_of=day_before)
    return [
        Estimate(funds[code], bases[code], flow.shares_out, deferred.get(code, ZERO), flow.shares_in)
        for code, flow in sorted(flows.items())
        if flow.shares_out and bases.get(code)
    ]


def _latest_navs(trade_date: date) -> dict[str, Decimal]:
    return dict(
        fetch(
            """SELECT code, nav FROM funds_shareclass, LATERAL (
                   SELECT coalesce(corrected, nav) AS nav FROM funds_nav
                   WHERE share_class_id = code AND day <= %s AND verified_at IS NOT NULL
                   ORDER BY day DESC LIMIT 1) latest""",
            [trade_date],
        )
    )


@lru_cache(maxsize=4)
def _deferred_by(run_id: int, _started_at: datetime) -> list[tuple[str, Decimal]]:
    """A posted run's rows never change. Its start tells it from a run of the same id in a restored register."""
    return fetch(
        f"""SELECT fund_id, sum(shares * par::int) FROM (
                SELECT (SELECT share_class FROM registry_application a WHERE a.id = application_id) AS code, shares
                FROM registry_deferral WHERE {IN_BATCH}) deferred JOIN funds_shareclass USING (code) GROUP BY 1""",
        bounds(row_ids(run_id)),
    )
