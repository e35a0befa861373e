"""Taking over the lots that were held before this register's first day."""

from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db import transaction
from django.utils.translation import gettext as _

from core.db import NULL, copy_lines, execute, fetch
from core.problems import BadInput, Problem, Refused
from funds.operations import terms_on
from registry import ledger
from registry.codes import code_fault
from registry.intake import MAX_PROBLEMS
from registry.locks import lock_register
from registry.models import Posting
from registry.models.postings import row_ids
from registry.registrar import last_posted_run, the_registrar
from registry.submissions import figure_fault

BATCH = 30_000


class OpeningLot(NamedTuple):
    account: str
    distributor: str
    share_class: str
    shares: Decimal
    started_on: date
    line: int | None = None


@transaction.atomic
def load_opening_lots(lots: Iterable[OpeningLot], file: str = "") -> int:
    """Register them all or none, in the order given, each on its start date. Distributors exist by being named."""
    lock_register()
    if last_posted_run():
        raise Refused(_("Opening lots can only be loaded before the first run is posted."))
    first_day = the_registrar().first_day
    holding_days = {each.code: fund.min_holding_days for fund in terms_on(first_day).values() for each in fund.classes}
    problems: list[Problem] = []
    columns = "account, distributor, share_class, shares, started_on, holding_days, line, place"
    execute(
        """CREATE TEMP TABLE taken_over (account varchar COLLATE "C", distributor varchar COLLATE "C",
           share_class varchar COLLATE "C", shares numeric, started_on date, holding_days int, line int, place int)"""
    )
    copy_lines("taken_over", columns, _lines(lots, first_day, holding_days, file, problems))
    execute("ANALYZE taken_over, registry_account")
    for line, account in fetch(
        f"""SELECT line, account FROM taken_over WHERE NOT EXISTS (SELECT FROM registry_account WHERE number = account)
            ORDER BY place LIMIT {MAX_PROBLEMS}"""
    ):
        problems.append(Problem(_("there is no account %(number)s") % {"number": account}, file, line, "account"))
    if problems:
        raise BadInput(sorted(problems, key=lambda problem: problem.line or 0))

    execute(
        "INSERT INTO registry_distributor (code, name) SELECT DISTINCT distributor, '' FROM taken_over "
        "ON CONFLICT DO NOTHING"
    )
    execute(
        """INSERT INTO registry_position (account_id, distributor_id, share_class_id)
           SELECT DISTINCT account, distributor, share_class FROM taken_over ORDER BY 1, 2, 3 ON CONFLICT DO NOTHING"""
    )
    execute("ANALYZE registry_position")
    posting = Posting.objects.create(kind=Posting.Kind.OPENING)
    count = execute(
        """INSERT INTO registry_entry (id, lot_id, posting_id, position_id, share_class, kind, shares,
                                       dated_on, started_on, registered_on, holding_ends_on)
           SELECT id, id, %(posting)s, position_id, share_class, 'opening', shares,
                  started_on, started_on, started_on, started_on + holding_days
           FROM (SELECT %(first)s + row_number() OVER (ORDER BY p.id, place) AS id, p.id AS position_id, lot.*
                 FROM taken_over lot JOIN registry_position p
                 ON (account, distributor, share_class) = (account_id, distributor_id, share_class_id)) numbered""",
        {"posting": posting.id, "first": row_ids(posting.id).start},
    )
    execute("DROP TABLE taken_over")
    ledger.sum_movements(posting.id)
    ids = row_ids(posting.id)[: count + 1]
    ledger.post(posting.id, [ids[start : start + BATCH] for start in range(0, len(ids), BATCH)])
    return count


def _lines(
    lots: Iterable[OpeningLot], first_day: date, holding_days: dict[str, int], file: str, problems: list[Problem]
) -> Iterator[str]:
    for place, (account, distributor, share_class, shares, started_on, line) in enumerate(lots):
        faults = {
            "account": code_fault(account),
            "distributor": code_fault(distributor),
            "shares": figure_fault(shares),
        }
        if share_class not in holding_days:
            faults["class"] = _("there is no class %(code)s") % {"code": share_class}
        if started_on >= first_day:
            faults["start_date"] = _("it must be before the first day, %(day)s") % {"day": first_day}
        if not any(faults.values()):
            yield (
                f"{account}\t{distributor}\t{share_class}\t{shares!s}\t{started_on.isoformat()}\t"
                f"{holding_days[share_class]}\t{line or NULL}\t{place}\n"
            )
        elif len(problems) < MAX_PROBLEMS:
            problems += [Problem(cause, file, line, field) for field, cause in faults.items() if cause]
