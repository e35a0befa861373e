"""Store a day's holdings, whole, in place of any that the day had."""

from collections import Counter
from collections.abc import Iterable
from datetime import date

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core import audit, clock
from core.models import User
from core.problems import BadInput, Problem, Refused
from core.roles import Role
from custody.models.portfolios import Holding, Portfolio
from custody.registers import funds_in_custody
from custody.supervision.checking import DAYS_CHECKED_AGAIN, check_days, lock_supervision
from custody.supervision.holdings_file import COLUMNS, HoldingsFile
from custody.supervision.reported import keep_reported, recall_reports
from funds.deadlines import quarter_of
from funds.models import Fund
from funds.operations import load_calendar, terms_on

IMPORTERS = (Role.OPERATOR, Role.CUSTODIAN)
IMPORTED, REPLACED = gettext_noop("Imported a day’s holdings"), gettext_noop("Replaced a day’s holdings")
TOTALS = ("total_assets", "net_assets", "shadow_net_assets")


@transaction.atomic
def import_holdings(fund: Fund, day: date, file: HoldingsFile, name: str, by: User) -> bool:
    """False if the day has exactly these holdings already."""
    if not by.has_role(Role.OPERATOR) and not funds_in_custody(by).filter(pk=fund.pk).exists():
        raise Refused(_("Only an operator or the fund’s custodian imports its holdings."))
    if fault := _fault_of(fund, day):
        raise BadInput([Problem(fault, field="day")])
    lock_supervision()
    totals = {total: getattr(file, total) for total in TOTALS}
    trace: dict[str, object] = {"file": name, "lines": len(file.lines), **totals}
    if old := Portfolio.objects.filter(fund=fund, day=day).first():
        before, after = _counted(old.holdings.all()), _counted(file.lines)
        old_totals = {total: getattr(old, total) for total in TOTALS}
        if (before, old_totals) == (after, totals):
            return False
        trace["before"] = {"file": old.file_name, **old_totals}
        trace |= {"removed": sorted((before - after).elements()), "added": sorted((after - before).elements())}
    # In this order, so that no report can be published between the two.
    recall_reports(fund.code, day)
    keep_reported(fund.code)
    stated = {**totals, "file_name": name, "imported_by": by, "imported_at": clock.now()}
    portfolio, _is_new = Portfolio.objects.update_or_create(fund=fund, day=day, defaults=stated)
    portfolio.holdings.all().delete()
    for line in file.lines:
        line.pk, line.portfolio = None, portfolio
    Holding.objects.bulk_create(file.lines)
    audit.record(by, REPLACED if old else IMPORTED, f"{fund.code} {day}", **trace)
    _check_all_that_it_touches(fund, day)
    return True


def _fault_of(fund: Fund, day: date) -> str:
    if day > clock.today():
        return _("That day has not come yet.")
    terms = terms_on(day).get(fund.code)
    if not terms or day < terms.effective or fund.launch != Fund.Launch.GOES_AHEAD or fund.has_stopped_by(day):
        return _("The fund’s contract was not in effect on that day.")
    if not load_calendar().is_working_day(day) and day != quarter_of(day).last:
        return _("Holdings are for a working day, or the last day of a quarter.")
    return ""


def _counted(lines: Iterable[Holding]) -> Counter[str]:
    """Each line as text that is the same however its figures were spelled."""

    def written(line: Holding, fact: str) -> str:
        value = getattr(line, fact)
        return "" if value is None else f"{value:.2f}" if hasattr(value, "quantize") else str(value)

    return Counter(" | ".join(written(line, column.name) for column in COLUMNS) for line in lines)


def _check_all_that_it_touches(fund: Fund, day: date) -> None:
    """A shadow price counts days running, and some limits add up all the manager's funds."""
    onward = Portfolio.objects.filter(fund=fund, day__gte=day).order_by("day").values_list("day", flat=True)
    check_days(fund.code, onward[:DAYS_CHECKED_AGAIN], has_new_holdings=True)
    siblings = Portfolio.objects.filter(day=day, fund__manager=fund.manager).exclude(fund=fund)
    for code in siblings.values_list("fund", flat=True):
        check_days(code, [day])
