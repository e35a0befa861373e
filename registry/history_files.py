"""Taking a history that was read from a file into the register."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from decimal import Decimal

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core import audit, clock
from core.approvals import propose
from core.models import Approval, User
from core.problems import BadInput, Problem, Refused
from funds.calendar import days_from
from funds.files import Content, History, Record
from funds.files.checks import summed_rows
from funds.files.records import TEN_THOUSAND
from funds.models import DailyIncome, Fund, IndexLevel, Nav, ShareClass, Terms
from funds.operations import load_calendar
from funds.terms_file import parse_terms
from registry.changes.levels import ImportLevels
from registry.locks import lock_register
from registry.navs import ENTERERS, HistoryRow, enter_history
from registry.navs.figures import is_valuation_day
from registry.registrar import the_registrar

Stored = dict[tuple[str, date], Decimal | None]


@dataclass
class Outcome:
    """Each row of the file is counted once, as taken, repeated, skipped or on a closed day."""

    taken: int = 0
    repeated: int = 0
    skipped: int = 0
    on_closed_days: int = 0
    # Of those taken.
    replacing: int = 0
    # Under the register's own codes.
    records: list[Record] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    # For a reviewer to approve, one a series.
    proposals: list[ImportLevels] = field(default_factory=list)


def targets_for(content: Content) -> dict[str, str]:
    """The names of the classes or series that such a file can be for, by code."""
    if content == Content.INDEX:
        return {series: series for series in sorted(_series())}
    classes = ShareClass.objects.select_related("fund").order_by("code")
    return {
        each.code: f"{each.code} {each.fund.short_name} {each.name}"
        for each in classes
        if (each.fund.kind == Fund.Kind.MONEY_MARKET) == (content == Content.INCOME)
    }


def _series() -> dict[str, str]:
    """The kind of each series that a benchmark has, or had."""
    documents = Terms.objects.values_list("document", flat=True)
    return {part.series: part.kind for document in documents for part in parse_terms(document).benchmark}


def preview_history(history: History, owners: Mapping[str, str], by: User) -> Outcome:
    """What `take_history` would do, with its refusal as `problems`. It is done and undone, so the two can't differ."""
    outcome = Outcome()
    try:
        with transaction.atomic():
            _take(history, owners, by, outcome)
            transaction.set_rollback(True)
    except BadInput as refusal:
        outcome.problems = refusal.problems
    return outcome


@transaction.atomic
def take_history(history: History, owners: Mapping[str, str], by: User, *, name: str, sha256: str) -> Outcome:
    """`owners` gives the class or series for what the file calls otherwise. Unknown ones are skipped."""
    outcome = Outcome()
    _take(history, owners, by, outcome)
    for change in outcome.proposals:
        propose(change, by, name)
    if outcome.taken:
        counts = {"taken": outcome.taken, "repeated": outcome.repeated, "skipped": outcome.skipped}
        audit.record(by, gettext_noop("History file imported"), name, sha256=sha256, **counts)
    return outcome


def _take(history: History, owners: Mapping[str, str], by: User, outcome: Outcome) -> None:
    if not by.has_role(*ENTERERS):
        raise Refused(_("Only an operator or a publisher enters NAVs."))
    lock_register()
    is_index, calendar = history.content == Content.INDEX, load_calendar()
    kinds = _series() if is_index else dict(ShareClass.objects.values_list("code", "fund__kind"))
    for record in history.records:
        code = owners.get(record.owner, record.owner)
        if code not in kinds:
            outcome.skipped += 1 + record.repeats
        elif history.content == Content.NAV and not is_valuation_day(record.day, calendar):
            outcome.on_closed_days += 1 + record.repeats
        else:
            outcome.repeated += record.repeats
            outcome.records.append(replace(record, owner=code))
    own = History(history.content, outcome.records).by_owner()
    if problems := [problem for code in own if (problem := _misfit(own[code], history.content, kinds[code]))]:
        raise BadInput(problems)
    stored = _stored(history.content, list(own))
    outcome.replacing = sum(stored.get((each.owner, each.day), each.value) != each.value for each in outcome.records)
    if is_index:
        outcome.proposals = _proposals(outcome.records, stored)
        outcome.taken = sum(len(change.levels) for change in outcome.proposals)
    else:
        outcome.taken = _enter_figures(outcome.records, by)
    if history.content == Content.INCOME:
        for code, records in own.items():
            _keep_as_published(code, records)
    outcome.repeated += len(outcome.records) - outcome.taken


def _misfit(records: list[Record], content: Content, kind: str) -> Problem | None:
    first = records[0]
    if content == Content.INDEX:
        if any(record.is_rate != (kind == "deposit") for record in records):
            return first.problem(_("A deposit's series takes rates, and an index's takes levels. This has the other."))
    elif content == Content.NAV:
        if kind == Fund.Kind.MONEY_MARKET:
            return first.problem(_("A money-market class has an income per 10,000 shares, and no NAV."))
    elif kind != Fund.Kind.MONEY_MARKET:
        return first.problem(_("This is not a money-market class, so it has no income per 10,000 shares."))
    elif other := next((record for record in records if record.per_shares != TEN_THOUSAND), None):
        return other.problem(_("The register needs the income per 10,000 shares."))
    else:
        first_day = the_registrar().first_day
        return summed_rows([record for record in records if record.day >= first_day])
    return None


def _stored(content: Content, codes: list[str]) -> Stored:
    if content == Content.INDEX:
        return {(row.series, row.day): row.value for row in IndexLevel.objects.filter(series__in=codes)}
    if content == Content.NAV:
        navs = Nav.objects.filter(share_class__in=codes).values_list("share_class", "day", "nav")
        return {(code, day): nav for code, day, nav in navs}
    incomes = DailyIncome.objects.filter(share_class__in=codes).values_list("share_class", "day", "per_10k")
    return {(code, day): per_10k for code, day, per_10k in incomes}


def _enter_figures(records: list[Record], by: User) -> int:
    rows = (HistoryRow(each.owner, each.day, each.value, each.cumulative, each.dividend, each.line) for each in records)
    try:
        return enter_history(rows, by).stored
    except BadInput as refusal:
        places = {f"{each.owner} {each.day}": each.place for each in records}
        raise BadInput(replace(each, file=places.get(each.field, "")) for each in refusal.problems) from None


def _keep_as_published(code: str, records: list[Record]) -> None:
    """Mark one class's summed rows and keep its stated yields. What the custodian has verified stays as it is."""
    given, incomes = {record.day: record for record in records}, DailyIncome.objects.filter(share_class=code)
    is_summed = any(record.days > 1 for record in records)
    changed = []
    for row in incomes.filter(day__in=given, verified_at=None):
        stated = given[row.day].days, given[row.day].yield_7d if is_summed else None
        if stated != (row.days, row.stated_yield):
            row.days, row.stated_yield = stated
            changed.append(row)
    DailyIncome.objects.bulk_update(changed, ["days", "stated_yield"], batch_size=500)
    spans = dict(incomes.values_list("day", "days"))
    cause = _("The income of %(day)s would count twice: it has its own row, and is summed in that of %(last)s.")
    problems = [
        record.problem(cause % {"day": day, "last": last})
        for last, count in sorted(spans.items())
        for day in days_from(last - timedelta(days=count - 1), last)
        if day in spans and (record := given.get(last) or given.get(day))
    ]
    if problems:
        raise BadInput(problems)


def _proposals(records: list[Record], stored: Stored) -> list[ImportLevels]:
    firsts: dict[tuple[str, date], Record] = {}
    problems = []
    for record in records:
        first = firsts.setdefault((record.owner, record.day), record)
        if first.value != record.value:
            cause = _("An earlier row gives %(value)s for the same series and day.") % {"value": first.value}
            problems.append(record.problem(cause))
        # A change of a deposit's rate is announced beforehand.
        elif record.day > clock.today() and not record.is_rate:
            problems.append(record.problem(_("%(day)s has not come yet.") % {"day": record.day}))
    if problems:
        raise BadInput(problems)
    new = History(Content.INDEX, [each for key, each in firsts.items() if stored.get(key) != each.value]).by_owner()
    waiting = Approval.objects.filter(kind=ImportLevels.kind, state=Approval.State.WAITING, subject__in=new)
    if busy := list(waiting.values_list("subject", flat=True)):
        cause = _("An earlier import of this series waits for a reviewer. Have it approved, or withdraw it, first.")
        raise BadInput(new[series][0].problem(cause) for series in busy)
    return [
        ImportLevels(series, [(each.day, each.value) for each in rows], rows[0].is_rate) for series, rows in new.items()
    ]
