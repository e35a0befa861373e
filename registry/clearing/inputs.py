"""All that a run's results depend on, and how to tell that it has changed."""

import json
from dataclasses import astuple, dataclass
from datetime import date
from decimal import Decimal
from functools import lru_cache
from hashlib import sha256

from core.db import fetch, fetch_each
from core.money import Split
from funds.calendar import ONE_DAY, Calendar, days_from
from funds.operations import load_calendar, terms_on
from funds.terms import FundTerms
from registry.ledger import IN_BATCH, bounds
from registry.models import Run
from registry.models.postings import row_ids
from registry.registrar import days_covered
from registry.rules import day as rules
from registry.rules.income import ClassIncome

QUERIES = {
    "navs": "SELECT share_class_id, nav FROM funds_nav WHERE day = %(day)s AND verified_at IS NOT NULL ORDER BY 1",
    "incomes": """SELECT share_class_id, day, per_10k, amount FROM funds_dailyincome
                  WHERE day >= %(first)s AND day < %(next)s AND verified_at IS NOT NULL ORDER BY 1, 2""",
    "restrictions": """SELECT fund_id, kind, "limit" FROM funds_restriction
                       WHERE %(day)s BETWEEN starts_on AND ends_on ORDER BY id""",
    "dividends": """SELECT share_class_id, sum(per_10_shares) FROM funds_dividendplan
                    WHERE record_on = ANY (%(days)s) GROUP BY 1 ORDER BY 1""",
    "launches": """SELECT code, CASE WHEN last_dealing_on < %(day)s THEN 'stopped' ELSE launch END FROM funds_fund
                   WHERE launch <> 'goes_ahead' OR last_dealing_on < %(day)s ORDER BY 1""",
    "selective": "SELECT code FROM registry_distributor WHERE NOT sells_all ORDER BY 1",
    "side_classes": "SELECT code FROM funds_shareclass WHERE main_class_id IS NOT NULL ORDER BY 1",
    "agreements": """SELECT distributor_id, share_class_id, min_first_purchase, min_purchase, min_redemption
                     FROM registry_agreement ORDER BY 1, 2""",
    "rulings": """SELECT application_id, quantity FROM registry_holderruling
                  WHERE trade_date = ANY (%(days)s) ORDER BY 1""",
    "register": """SELECT (SELECT number FROM registry_revision),
                          (SELECT max(id) FROM registry_posting WHERE posted_at IS NOT NULL),
                          (SELECT posting_id FROM registry_run WHERE state = 'posted'
                           ORDER BY trade_date DESC LIMIT 1)""",
}


@dataclass(slots=True)
class Inputs:
    day: rules.Day
    calendar: Calendar
    # The trade date, and the closed days before it: an order may rest on a day that was closed afterwards.
    order_dates: list[date]
    incomes: dict[tuple[str, date], ClassIncome]
    undecided_launches: list[str]
    previous_run: int | None
    digest: str

    def with_income_splits(self, run: Run) -> "Inputs":
        for code, days in run.income_splits.items():
            self.day.classes[code].income = tuple(
                each and rules.IncomeSplit(Split(*each[0]), (each[1][0], each[1][1])) for each in days
            )
        return self


def read_inputs(trade_date: date) -> Inputs:
    """Every step of a run reads these afresh, so they are plain SQL: the ORM would cost more than a small day does."""
    calendar = load_calendar()
    covers = covers_from, confirmed_on = days_covered(trade_date, calendar)
    order_dates = list(days_from(calendar.before(trade_date) + ONE_DAY, trade_date + ONE_DAY))
    days = {"day": trade_date, "first": covers_from, "next": confirmed_on, "days": order_dates}
    funds = terms_on(trade_date)
    found = dict(zip(QUERIES, fetch_each(QUERIES.values(), days), strict=True))
    [(_revision, _last_posting, previous_run)] = found["register"]
    restrictions = [rules.Restriction(*row) for row in found["restrictions"]]
    facts = (order_dates, confirmed_on, [_digest(terms) for terms in funds.values()], found)
    failed = {code for code, launch in found["launches"] if launch == "failed"}
    day = rules.plan_day(
        trade_date, calendar, funds, dict(found["navs"]), restrictions, dict(found["dividends"]), failed, covers=covers
    )
    day.agreements = {(row[0], row[1]): rules.Minimums(*row[2:]) for row in found["agreements"]}
    day.selective = {code for (code,) in found["selective"]}
    day.side_classes = {code for (code,) in found["side_classes"]}
    day.stop_funds({code for code, launch in found["launches"] if launch == "stopped"})
    day.holder_rulings = dict(found["rulings"])
    return Inputs(
        day=day,
        undecided_launches=[code for code, launch in found["launches"] if launch == "undecided"],
        calendar=calendar,
        order_dates=order_dates,
        incomes={(code, on): ClassIncome(per_10k, amount) for code, on, per_10k, amount in found["incomes"]},
        previous_run=previous_run,
        digest=sha256(repr(facts).encode()).hexdigest(),
    )


@lru_cache(maxsize=2000)
def _digest(terms: FundTerms) -> str:
    # Decimals that are equal may be written differently, and every process must get the same digest.
    return sha256(json.dumps(astuple(terms), default=_canonical).encode()).hexdigest()


def _canonical(value: Decimal | date) -> str:
    return str(value.normalize() if isinstance(value, Decimal) else value)


def stamp(inputs: Inputs) -> str:
    """What `Run.inputs` holds. Applications only ever join a working day, so their count stands for them all.

    So does the count of changes for their payments. Those of other days leave the trial alone.
    """
    [(count, changes)] = fetch(
        """SELECT (SELECT sum(applications) FROM registry_arrival WHERE trade_date = ANY (%(days)s)),
                  (SELECT coalesce(sum(changes), 0) FROM registry_payment WHERE trade_date = ANY (%(days)s))""",
        {"days": inputs.order_dates},
    )
    return f"{inputs.digest}:{count}:{changes}"


def is_stale(run: Run, inputs: Inputs) -> bool:
    return run.inputs != stamp(inputs) or _unknown_account_was_opened(run)


def _unknown_account_was_opened(run: Run) -> bool:
    if not any(total["reason"] == "unknown_account" for total in run.summary):
        return False
    return bool(
        fetch(
            f"""SELECT 1 FROM registry_confirmation JOIN registry_account ON number = account
                WHERE {IN_BATCH} AND reason = 'unknown_account' LIMIT 1""",
            bounds(row_ids(run.pk)),
        )
    )
