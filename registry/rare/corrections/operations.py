"""Previewing a correction, posting it, and deciding its cases."""

import json
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.core.serializers.json import DjangoJSONEncoder
from django.db import transaction
from django.db.models import Max, Q, QuerySet
from django.utils.translation import gettext as _

from core.db import copy_rows
from core.problems import BadInput, Problem, Refused
from funds.models import Nav, ShareClass
from funds.operations import load_calendar
from funds.terms import PAR
from registry.adjustments import Line, LotChange, adjustment_day, post_adjustment
from registry.holdings import unreleased_runs
from registry.locks import lock_register
from registry.models import Adjustment, CorrectedFigure, Correction, CorrectionCase, Difference, Posting, Transfer
from registry.navs.figures import Figure, Finality, figure_of, model_of
from registry.rare.corrections.bars import check_can_take, newly_barred
from registry.rare.corrections.differences import work_out

COLUMNS = "correction_id, account, distributor, share_class, shares, accrued, cash, lots, facts, is_held"


class RightFigure(NamedTuple):
    share_class: str
    day: date
    value: Decimal


def used_figures(fund: str, first: date, last: date) -> list[Figure]:
    """A fund's figures for these days that only a correction can change."""
    finality = Finality(load_calendar())
    figures = [
        Figure(share_class, row.day, row)
        for share_class in ShareClass.objects.filter(fund=fund).select_related("fund").order_by("code")
        for row in model_of(share_class).objects.filter(share_class=share_class, day__range=(first, last))
    ]
    return sorted((each for each in figures if each.value is not None and finality.is_used(each)), key=lambda x: x.day)


@transaction.atomic
def preview_correction(figures: Sequence[RightFigure], cause: str) -> Correction:
    """Work out what the right figures come to, and keep that. Nothing changes for anybody yet."""
    lock_register()
    if not cause.strip():
        raise BadInput([Problem(_("Say what went wrong."), field="cause")])
    rows = _checked(figures)
    correction = Correction.objects.create(fund_id=rows[0].share_class.fund_id, cause=cause.strip())
    for row in rows:
        row.correction = correction
    CorrectedFigure.objects.bulk_create(rows)
    return work_out_again(correction.pk)


def _checked(figures: Sequence[RightFigure]) -> list[CorrectedFigure]:
    classes = ShareClass.objects.select_related("fund").in_bulk([each.share_class for each in figures])
    finality, rows, problems = Finality(load_calendar()), dict[tuple[str, date], CorrectedFigure](), []
    for code, day, value in figures:
        figure = figure_of(classes[code], day) if code in classes else None
        if figure is None or figure.value is None or not finality.is_used(figure):
            cause = _("No posted run has a figure of class %(code)s for %(day)s.")
        elif (code, day) in rows:
            cause = _("Class %(code)s is given twice for %(day)s.")
        elif value == _standing(figure):
            cause = _("The figure of class %(code)s for %(day)s is this one already.")
        elif value != round(value, _decimals(figure)) or not (figure.is_income or value > 0):
            cause = _("The figure of class %(code)s for %(day)s has too many decimals, or is a NAV not above zero.")
        else:
            rows[code, day] = CorrectedFigure(share_class=classes[code], day=day, before=_standing(figure), after=value)
            continue
        problems.append(Problem(cause % {"code": code, "day": day}, field="figures"))
    if not problems and len({each.fund_id for each in classes.values()}) != 1:
        problems.append(Problem(_("Give the figures of one fund."), field="figures"))
    if problems:
        raise BadInput(problems)
    return list(rows.values())


def _decimals(figure: Figure) -> int:
    return 8 if isinstance(figure.row, Nav) and figure.row.has_raised_precision else 4


def _standing(figure: Figure) -> Decimal:
    assert figure.row is not None
    assert figure.value is not None
    return figure.value if figure.row.corrected is None else figure.row.corrected


@transaction.atomic
def work_out_again(correction_id: int) -> Correction:
    """Bring a preview up to the register as it stands."""
    lock_register()
    correction = unposted(correction_id)
    _check_released()
    _check_figures_stand(correction)
    findings = work_out(correction)
    correction.cases.all().delete()
    Difference.objects.filter(correction=correction).delete()
    CorrectionCase.objects.bulk_create(findings.cases, batch_size=5000)
    _store(correction, findings.lines, {case.account for case in findings.cases})
    correction.worked_after = _last_posting()
    correction.save(update_fields=["worked_after"])
    return correction


def _store(correction: Correction, lines: Iterable[Line], held: set[str]) -> None:
    def as_json(value: object) -> str:
        return json.dumps(value, cls=DjangoJSONEncoder)

    rows = ((correction.pk, *line[:6], as_json(line.lots), as_json(line.facts), line.account in held) for line in lines)
    copy_rows("registry_difference", COLUMNS, rows)


def lines_of(differences: QuerySet[Difference]) -> Iterator[Line]:
    columns = ("account", "distributor", "share_class", "shares", "accrued", "cash", "lots", "facts")
    for *figures, lots, facts in differences.order_by(*columns[:3]).values_list(*columns).iterator(5000):
        changes = [
            LotChange(Decimal(shares), lot_id, *(day and date.fromisoformat(day) for day in dates))
            for shares, lot_id, *dates in lots
        ]
        yield Line._make((*figures, changes, facts))


def check_current(correction: Correction) -> None:
    """Refuse a preview that the register has moved on from."""
    _check_released()
    _check_figures_stand(correction)
    if correction.worked_after != _last_posting() or newly_barred(correction):
        raise Refused(_("The register has changed since this correction was worked out. Work it out again."))


@transaction.atomic
def post_correction(correction_id: int) -> Correction:
    """Post the differences of every account without a case, and publish the right figures."""
    lock_register()
    correction = unposted(correction_id)
    check_current(correction)
    correction.posted_on = adjustment_day()
    correction.save(update_fields=["posted_on"])
    for each in correction.figures.select_related("share_class__fund"):
        model_of(each.share_class).objects.filter(share_class=each.share_class, day=each.day).update(
            corrected=each.after
        )
    due = Difference.objects.filter(correction=correction, is_held=False)
    _post(correction, str(correction.pk), lines_of(due))
    return correction


def _post(correction: Correction, source: str, lines: Iterable[Line]) -> None:
    """It is posted even without lines, so that other previews, which lack its figures, go out of date."""
    figures = [[each.share_class_id, each.day, each.before, each.after] for each in correction.figures.all()]
    facts = {
        "correction": correction.pk,
        "figures": figures,
        "is_income": correction.is_of_incomes,
        "per_100": list(correction.fund.classes.exclude(par=PAR).values_list("code", flat=True)),
    }
    post_adjustment(Adjustment.Cause.NAV_ERROR, correction.fund_id, source, adjustment_day(), lines, facts=facts)


@transaction.atomic
def discard_correction(correction_id: int) -> None:
    lock_register()
    correction = unposted(correction_id)
    Difference.objects.filter(correction=correction).delete()
    correction.delete()


def open_cases(correction_id: int, case_ids: Sequence[int]) -> QuerySet[CorrectionCase]:
    cases = CorrectionCase.objects.filter(
        correction=correction_id, correction__posted_on__isnull=False, pk__in=case_ids, decision=""
    )
    if not case_ids or cases.count() != len(set(case_ids)):
        raise Refused(_("Choose open cases of a correction that has been posted."))
    return cases


def settling_lines(correction_id: int, case_ids: Sequence[int]) -> list[Line]:
    """The differences of the cases' accounts, as the register stands now."""
    accounts = set(open_cases(correction_id, case_ids).values_list("account", flat=True))
    if "" in accounts:
        raise Refused(_("A whole fund's case has no difference to post. It can only be left as it is."))
    _check_released()
    _check_together(correction_id, accounts)
    lines = [line for line in work_out(Correction.objects.get(pk=correction_id)).lines if line.account in accounts]
    check_can_take(lines)
    return lines


def _check_together(correction_id: int, accounts: set[str]) -> None:
    """Settling one side of a transfer alone would make shares, or lose them."""
    cases = CorrectionCase.objects.filter(correction=correction_id, decision="")
    others = cases.exclude(account__in=accounts).values("account")
    since = Correction.objects.get(pk=correction_id).figures.earliest("day").day
    across = Q(source__account__in=accounts, target__account__in=others)
    across |= Q(source__account__in=others, target__account__in=accounts)
    pairs = Transfer.objects.filter(across, dated_on__gt=since).values_list("source__account", "target__account")
    for giver, receiver in pairs[:1]:
        cause = _("Shares went from account %(giver)s to account %(receiver)s, so settle the two together.")
        raise Refused(cause % {"giver": giver, "receiver": receiver})


@transaction.atomic
def decide_cases(correction_id: int, case_ids: Sequence[int], decision: str, note: str) -> None:
    lock_register()
    cases = open_cases(correction_id, case_ids)
    if decision == CorrectionCase.Decision.SETTLED:
        correction, lines = Correction.objects.get(pk=correction_id), settling_lines(correction_id, case_ids)
        _post(correction, f"{correction_id}:{min(case_ids)}", lines)
        Difference.objects.filter(correction=correction, account__in=cases.values("account")).delete()
        _store(correction, lines, set())
    cases.update(decision=CorrectionCase.Decision(decision), note=note)


def unposted(correction_id: int) -> Correction:
    correction = Correction.objects.select_related("fund").filter(pk=correction_id, posted_on=None).first()
    if correction is None:
        raise Refused(_("This correction has been posted or discarded."))
    return correction


def _check_released() -> None:
    if run := unreleased_runs().first():
        cause = _("The run of %(day)s is not released. Release it, or reverse it if the error is that day's.")
        raise Refused(cause % {"day": run.trade_date})


def _check_figures_stand(correction: Correction) -> None:
    for each in correction.figures.select_related("share_class__fund"):
        figure = figure_of(each.share_class, each.day)
        if _standing(figure) != each.before:
            cause = _("Another correction has changed the figure of class %(code)s for %(day)s. Discard this one.")
            raise Refused(cause % figure.names)


def _last_posting() -> int | None:
    last: int | None = Posting.objects.exclude(posted_at=None).aggregate(last=Max("id"))["last"]
    return last
