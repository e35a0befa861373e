"""Opening accounts."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from django.db import transaction
from django.utils.translation import gettext as _

from core.db import copy_rows, execute, fetch
from core.problems import BadInput, Problem
from funds.terms import INVESTOR_TYPES
from registry.codes import code_fault
from registry.intake import MAX_PROBLEMS, Receipt


class NewAccount(NamedTuple):
    number: str
    name: str
    investor_type: str
    line: int | None = None


@transaction.atomic
def open_accounts(accounts: Iterable[NewAccount], file: str = "") -> Receipt:
    """Open them all or none. One that is here already changes nothing; its number with other content is refused."""
    problems: list[Problem] = []
    columns = "number, name, investor_type"
    execute(f"CREATE TEMP TABLE opening AS SELECT {columns}, 0 AS line FROM registry_account WITH NO DATA")
    copy_rows("opening", f"{columns}, line", _sound(accounts, file, problems))
    [(arrived,)] = fetch("SELECT count(*) FROM opening")
    taken = execute(
        f"INSERT INTO registry_account ({columns}) SELECT {columns} FROM opening ORDER BY number, line "
        "ON CONFLICT (number) DO NOTHING"
    )
    if taken < arrived:
        cause = _("account %(number)s is already there with another %(field)s")
        for line, number, field in fetch(
            f"""SELECT line, number, CASE WHEN new.name <> old.name THEN 'name' ELSE 'investor_type' END
                FROM opening new JOIN registry_account old USING (number)
                WHERE (new.name, new.investor_type) <> (old.name, old.investor_type) LIMIT {MAX_PROBLEMS}"""
        ):
            problems.append(Problem(cause % {"number": number, "field": field}, file, line, field))
    if problems:
        raise BadInput(sorted(problems, key=lambda problem: problem.line or 0))
    execute("DROP TABLE opening")
    return Receipt(taken, arrived - taken)


def _sound(accounts: Iterable[NewAccount], file: str, problems: list[Problem]) -> Iterator[NewAccount]:
    for account in accounts:
        if cause := code_fault(account.number):
            field = "account"
        elif not account.name or "\0" in account.name:
            field, cause = "name", _("a value is needed")
        elif account.investor_type not in INVESTOR_TYPES:
            field, cause = "investor_type", _("it must be one of: %(choices)s") % {"choices": ", ".join(INVESTOR_TYPES)}
        else:
            yield account
            continue
        if len(problems) < MAX_PROBLEMS:
            problems.append(Problem(cause, file, account.line, field))
