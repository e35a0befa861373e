"""All that a run's results depend on, and how to tell that it has changed."""

from dataclasses import dataclass
from datetime import date
from hashlib import sha256

from django.db.models import Max

from core.db import fetch
from core.money import Split
from funds.calendar import ONE_DAY, Calendar, days_from
from funds.models import DailyIncome, DividendPlan, Nav, Restriction
from funds.operations import load_calendar, terms_on
from registry.ledger import IN_BATCH, bounds
from registry.models import Application, Posting, Run
from registry.models.postings import row_ids
from registry.registrar import last_posted_run
from registry.rules import day as rules
from registry.rules.income import ClassIncome


@dataclass(slots=True)
class Inputs:
    day: rules.Day
    calendar: Calendar
    # The trade date, and the closed days before it: an order may rest on a day that was closed afterwards.
    order_dates: list[date]
    incomes: dict[tuple[str, date], ClassIncome]
    previous_run: int | None
    digest: str

    def with_income_splits(self, run: Run) -> "Inputs":
        for code, days in run.income_splits.items():
            self.day.classes[code].income = tuple(
                each and rules.IncomeSplit(Split(*each[0]), (each[1][0], each[1][1])) for each in days
            )
        return self


def read_inputs(trade_date: date) -> Inputs:
    calendar = load_calendar()
    confirmed_on = calendar.after(trade_date)
    order_dates = list(days_from(calendar.before(trade_date) + ONE_DAY, trade_date + ONE_DAY))
    funds = terms_on(trade_date)
    navs = dict(
        Nav.objects.filter(day=trade_date)
        .exclude(verified_at=None)
        .order_by("share_class_id")
        .values_list("share_class", "nav")
    )
    restrictions = [
        rules.Restriction(*row)
        for row in Restriction.objects.filter(starts_on__lte=trade_date, ends_on__gte=trade_date)
        .order_by("id")
        .values_list("fund", "kind", "limit")
    ]
    dividends = dict(
        DividendPlan.objects.filter(record_on__in=order_dates)
        .order_by("id")
        .values_list("share_class", "per_10_shares")
    )
    incomes = {
        (code, day): ClassIncome(per_10k, amount)
        for code, day, per_10k, amount in DailyIncome.objects.filter(day__gte=trade_date, day__lt=confirmed_on)
        .exclude(verified_at=None)
        .order_by("id")
        .values_list("share_class", "day", "per_10k", "amount")
    }
    last_posting = Posting.objects.exclude(posted_at=None).aggregate(last=Max("id"))["last"]
    facts = (order_dates, confirmed_on, funds, navs, restrictions, dividends, incomes, last_posting)
    previous = last_posted_run()
    return Inputs(
        day=rules.plan_day(trade_date, calendar, funds, navs, restrictions, dividends),
        calendar=calendar,
        order_dates=order_dates,
        incomes=incomes,
        previous_run=previous.pk if previous else None,
        digest=sha256(repr(facts).encode()).hexdigest(),
    )


def stamp(inputs: Inputs) -> str:
    """What `Run.inputs` holds. Applications are never changed or deleted, so their count stands for them all."""
    return f"{inputs.digest}:{Application.objects.filter(trade_date__in=inputs.order_dates).count()}"


def is_stale(run: Run) -> bool:
    return run.inputs != stamp(read_inputs(run.trade_date)) or _unknown_account_was_opened(run)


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
