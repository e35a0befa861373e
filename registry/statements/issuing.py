"""Keeping final statements, and the quarterly and annual rounds that beat works through."""

import time
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from datetime import date

from celery import shared_task
from django.db import transaction

from core import clock
from core.db import execute
from core.json_values import restore
from funds.calendar import ONE_DAY
from registry.inbox.telling import tell_all
from registry.models import IssuedStatement, OwedStatement, Registrar, Run, StatementRound
from registry.statements.content import Statement
from registry.statements.making import make_statements, reach
from registry.statements.periods import QUARTER, YEAR, Period

ACCOUNTS_A_BATCH = 200
SECONDS_A_TURN = 5

QUEUE = """INSERT INTO registry_owedstatement (round_id, account_id, due_on)
           SELECT %s, account_id, %s FROM registry_position GROUP BY account_id ORDER BY account_id"""
TOLD = """SELECT account, %(key)s::text, 'statement',
                 jsonb_build_object('first', %(first)s::date, 'last', %(last)s::date)
          FROM unnest(%(accounts)s::text[]) account"""


def statement_of(account: str, period: Period, today: date) -> Statement:
    """A final statement is kept when it is first made, and from then on is only read back."""
    kept = IssuedStatement.objects.filter(account=account, first_day=period.first, last_day=period.last)
    if not kept.exists():
        [statement] = make_statements([account], period, today)
        if not statement.is_final:
            return statement
        _keep([statement])
    issued: Statement = restore(kept.get().content, Statement)
    return issued


@transaction.atomic
def issue_statements(accounts: Sequence[str], period: Period, today: date) -> set[str]:
    """Keep each statement that has anything in it, and tell its holder. Gives the accounts that are not final yet."""
    statements = make_statements(accounts, period, today)
    ready = [statement for statement in statements if statement.is_final and statement.lines]
    _keep(ready)
    told = {"accounts": [statement.account for statement in ready], "key": f"statement:{period.first}:{period.last}"}
    tell_all(TOLD, told | asdict(period), today)
    return {statement.account for statement in statements if not statement.is_final}


def periods_due() -> list[Period]:
    """The last quarter and the last year that are cleared. Earlier ones are made when somebody asks."""
    known = reach()
    periods = [
        Period.around(Period.around(known.confirmed_through, months).first - ONE_DAY, months)
        for months in (QUARTER, YEAR)
    ]
    return [period for period in periods if period.last >= known.first_day]


@transaction.atomic
def queue_rounds(today: date) -> None:
    for period in periods_due():
        queued, is_new = StatementRound.objects.get_or_create(first_day=period.first, last_day=period.last)
        if is_new:
            execute(QUEUE, [queued.pk, today])


@transaction.atomic
def issue_batch(today: date) -> int:
    """Gives how many it took up. One that waits for a NAV is tried again the next day."""
    due = OwedStatement.objects.filter(due_on__lte=today).select_related("round").order_by("due_on", "id")
    batch = list(due.select_for_update(skip_locked=True, of=["self"])[:ACCOUNTS_A_BATCH])
    by_period = defaultdict(list)
    for owed in batch:
        by_period[Period(owed.round.first_day, owed.round.last_day)].append(owed)
    for period, rows in by_period.items():
        waiting = issue_statements([owed.account_id for owed in rows], period, today)
        taken = OwedStatement.objects.filter(pk__in=[owed.pk for owed in rows])
        taken.exclude(account__in=waiting).delete()
        taken.update(due_on=today + ONE_DAY)
    return len(batch)


@shared_task(name="registry.keep_issuing_statements")  # type: ignore[untyped-decorator]
def keep_issuing_statements() -> None:
    """Beat's task. It works in short turns, and leaves the workers to a trial that is under way."""
    if not Registrar.objects.exists():
        return
    today, stop = clock.today(), time.monotonic() + SECONDS_A_TURN
    queue_rounds(today)
    trials = Run.objects.filter(state=Run.State.TRIAL)
    while not trials.exists() and issue_batch(today) and time.monotonic() < stop:
        pass


def _keep(statements: Iterable[Statement]) -> None:
    rows = (
        IssuedStatement(
            account_id=each.account, first_day=each.period.first, last_day=each.period.last, content=asdict(each)
        )
        for each in statements
    )
    IssuedStatement.objects.bulk_create(rows, ignore_conflicts=True)
