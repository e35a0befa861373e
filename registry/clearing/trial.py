"""Start a trial: split the day by account, and settle how money-market income falls."""

from array import array
from datetime import date, timedelta
from typing import Any

from django.conf import settings
from django.db import transaction
from django.utils.translation import gettext as _

from core import clock
from core.db import bulk_work, fetch, stream
from core.problems import Refused
from funds.calendar import days_from
from registry.clearing.ahead import carry_out_instructions
from registry.clearing.inputs import Inputs, is_stale, read_inputs, stamp
from registry.clearing.needs import Need, needs_of, wait
from registry.clearing.stage import unstage
from registry.clearing.steps import log_step
from registry.locks import lock_register
from registry.models import Movement, Part, Posting, Run
from registry.models.postings import PARTS_PER_POSTING, row_ids
from registry.registrar import first_uncleared_day, next_trade_date
from registry.rules.income import earning_base, plan_income

UNPOSTED = (Run.State.TRIAL, Run.State.WAITING, Run.State.STAGED)
RETRY_AFTER = timedelta(minutes=5)
SAMPLED_PER_PART = 500
EARNING = """FROM registry_position WHERE share_class_id = %s AND (shares > 0 OR accrued <> 0)
             ORDER BY account_id, distributor_id"""


def current_run() -> Run | None:
    """The run that is under way, waiting or ready to post."""
    return Run.objects.filter(state__in=UNPOSTED).first()


@transaction.atomic
def start_trial(trade_date: date, *, again: bool = False) -> Run:
    """A trial of the next day. One that is there already is kept, unless it is stale or `again` is asked."""
    lock_register()
    carry_out_instructions()
    inputs = read_inputs(trade_date)
    if trade_date != (due := next_trade_date(inputs.calendar)):
        raise Refused(_("Days are cleared in order, and the next is %(day)s.") % {"day": due})
    for day in (trade_date, inputs.day.confirmed_on):
        if not inputs.calendar.covers(day):
            raise Refused(_("The calendar does not cover %(day)s. Add that year's closures.") % {"day": day})
    if current := current_run():
        has_failed = any(need.kind == "repair" for need in needs_of(current))
        again = again or (has_failed and clock.wall_time() - current.started_at > RETRY_AFTER)
        if not again and current.trade_date == trade_date and not is_stale(current, inputs):
            return current
        Run.objects.filter(pk=current.pk).update(state=Run.State.DISCARDED)
        log_step(current, "discarded")

    run = Run.objects.create(
        posting=Posting.objects.create(kind=Posting.Kind.RUN),
        trade_date=trade_date,
        confirmed_on=inputs.day.confirmed_on,
        inputs=stamp(inputs),
        started_at=clock.wall_time(),
    )
    log_step(run, "started")
    with bulk_work():
        needs = _split_income(run, inputs)
    launching = [code for code in inputs.undecided_launches if inputs.day.classes[code].takes_effect]
    needs += [Need("launch", code, str(inputs.day.funds[code].effective)) for code in launching]
    if needs:
        wait(run, needs)
        return run
    firsts = ["", *_boundaries(inputs)]
    run.part_count = len(firsts)
    run.save(update_fields=["part_count"])
    Part.objects.bulk_create(
        Part(run=run, number=number, first_account=first, stop_account=stop)
        for number, (first, stop) in enumerate(zip(firsts, [*firsts[1:], ""], strict=True))
    )
    return run


def _boundaries(inputs: Inputs) -> list[str]:
    """The accounts at which a new part starts, so that each has about the same work. Only a sample is sorted."""
    one_in = max(settings.ACCOUNTS_PER_PART // SAMPLED_PER_PART, 1)
    classes = inputs.day.classes.values()
    rows = fetch(
        """SELECT DISTINCT account FROM (
               SELECT account, row_number() OVER (ORDER BY account) - 1 AS place FROM (
                   SELECT account FROM registry_application WHERE trade_date = ANY (%(days)s)
                   UNION ALL SELECT account FROM registry_deferral WHERE posting_id = %(previous)s
                   UNION ALL SELECT account_id FROM registry_position WHERE share_class_id = ANY (%(whole)s::varchar[])
                   UNION ALL SELECT account FROM registry_confirmation
                             WHERE status = 'accepted' AND share_class = ANY (%(starting)s::varchar[])) work
               WHERE hashtext(account) %% %(one_in)s = 0) numbered
           WHERE place > 0 AND place %% %(size)s = 0 ORDER BY account""",
        {
            "days": inputs.order_dates,
            "previous": inputs.previous_run,
            "whole": [each.code for each in classes if each.concerns_every_position],
            "starting": [each.code for each in classes if each.takes_effect],
            "one_in": one_in,
            "size": settings.ACCOUNTS_PER_PART // one_in,
        },
    )
    return [account for (account,) in rows[:: len(rows) // PARTS_PER_POSTING + 1]]


def _split_income(run: Run, inputs: Inputs) -> list[Need]:
    """Rank the remainders of each class once, so that every part can work out its own positions' income."""
    needs = []
    days = list(days_from(inputs.day.covers_from, run.confirmed_on))
    for code, dealing in inputs.day.classes.items():
        if not dealing.fund.is_money_market or dealing.has_stopped:
            continue
        par, positions = dealing.terms.par, stream(f"SELECT shares, accrued {EARNING}", [code])
        bases = array("q", (earning_base(shares, accrued, par) for shares, accrued in positions))
        if not any(bases):
            continue
        if missing := [Need("income", code, str(day)) for day in days if (code, day) not in inputs.incomes]:
            needs += missing
            continue
        splits = plan_income(bases, [inputs.incomes[code, day] for day in days])
        run.income_splits[code] = [split and [split, _position_at(code, split.last_winner)] for split in splits]
    run.save(update_fields=["income_splits"])
    return needs


def _position_at(share_class: str, place: int) -> Any:
    return fetch(f"SELECT account_id, distributor_id {EARNING} OFFSET %s LIMIT 1", [share_class, place])[0]


def purge_discarded() -> None:
    """Delete the drafts of discarded trials. The runs themselves stay, with their summaries, as a record.

    The last one that got as far as results is kept until its day is posted, for staff to compare the next with.
    """
    discarded = Run.objects.filter(state=Run.State.DISCARDED, trade_date__gte=first_uncleared_day())
    kept = discarded.exclude(summary=[]).order_by("-pk").values("pk")[:1]
    parts = Part.objects.filter(run__state=Run.State.DISCARDED).exclude(run__in=kept)
    # A part at a time, passing over any that a worker is still on or that another is deleting.
    while True:
        with transaction.atomic():
            part = parts.select_for_update(skip_locked=True, of=["self"]).first()
            if part is None:
                return
            unstage(row_ids(part.run_id, part.number))
            Movement.with_drafts.filter(posting=part.run_id).delete()
            part.delete()
