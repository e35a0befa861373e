"""A file of paper ballots and proxies, such as those that a distributor has collected."""

import re
from datetime import date
from typing import BinaryIO, NamedTuple

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core import audit, clock
from core.models import User
from core.problems import Refused
from core.tables import Choice, Column, Date, Report, Table, Text
from core.tables.kinds import fold
from registry.imports.references import References
from registry.models import Ballot, Meeting
from registry.rare.meetings.ballots import no_votes, out_of_time, proxy_named, receiving_days
from registry.rare.meetings.stages import Stage, locked_at
from registry.rare.meetings.votes import Electorate

MAX_ROWS = 50_000
ANY_ITEM = re.compile(r"(item|议案)\d")
CHOICES = Choice(
    {
        "for": ["同意", "赞成"],
        "against": ["反对", "不同意"],
        "abstain": ["弃权"],
        "unclear": ["未填或无法辨认", "未填", "无法辨认", "blank", "blank or unclear"],
    }
)


class Imported(NamedTuple):
    added: int
    same: int
    ignored_columns: list[str]


def paper_columns(meeting: Meeting) -> list[Column]:
    """Those after the account. Each choice is required, or a row that was cut short would be taken as abstaining."""
    items = [
        Column(f"item_{item.number}", CHOICES, [f"议案{item.number}", f"{item.number}. {item.title}"])
        for item in meeting.items.all()
    ]
    return [
        Column("reference", Text(60), ["file number", "表决票归档编号", "归档编号", "表决票编号"]),
        Column("received_on", Date(), ["day received", "送达日期", "收到日期"]),
        Column("proxy", Text(120), ["代理人姓名或名称", "代理人", "受托人"], required=False, default=""),
        *items,
    ]


@transaction.atomic
def import_ballots(meeting_id: int, file: BinaryIO, name: str, by: User, today: date) -> Imported:
    """Take a file whole or not at all. A row that was entered before is passed over, even if it was set aside."""
    meeting, table = Meeting.objects.get(pk=meeting_id), Table(file, name, Report(), max_rows=MAX_ROWS)
    accounts_known, paper = References.without_accounts(None), paper_columns(meeting)
    accounts_known.add_accounts_named_in(table, [accounts_known.account_column(), *paper])
    rows = list(table.distinct_rows([accounts_known.account_column(), *paper], ["account", "reference"]))
    for header in table.ignored:
        if ANY_ITEM.match(fold(header)):
            table.problem(None, header, _("This meeting has no such item. Is the file for another meeting?"))
    if rows and table.ignored and not table.has_column("proxy"):
        # Under a header that is not known, proxies would pass for holders' own ballots, which outrank them.
        cause = _("There is no column “proxy”, and these were not understood: %s. Add it, or take those out.")
        table.problem(None, "", cause % ", ".join(table.ignored))
    accounts = [row[1] for row in rows]
    votes = Electorate.of(meeting).votes_by_account(accounts)

    # Only now, so that holders can vote while the file is read.
    locked_at(meeting_id, today, Stage.VOTING, Stage.COUNTING)
    first, last = receiving_days(meeting, today)
    stored = list(meeting.ballots.filter(account__in=accounts))
    known = {(each.account_id, each.reference, each.received_on, each.proxy, *each.choices) for each in stored}
    standing = {(each.account_id, each.reference) for each in stored if not each.set_aside_at}
    new = []
    for row in rows:
        line, account, reference, received_on, proxy, *choices = row
        proxy = proxy_named(proxy)
        if (account, reference, received_on, proxy, *choices) in known:
            continue
        if (account, reference) in standing:
            table.problem(line, "reference", _("This paper has been entered for this account already."))
        if not first <= received_on <= last:
            table.problem(line, "received_on", out_of_time(first, last))
        if account not in votes:
            table.problem(line, "account", no_votes(meeting))
            continue
        new.append(
            Ballot(
                meeting=meeting,
                account_id=account,
                channel=Ballot.Channel.PROXY if proxy else Ballot.Channel.PAPER,
                proxy=proxy,
                reference=reference,
                received_on=received_on,
                choices=choices,
                main_votes=votes[account].main,
                side_votes=votes[account].side,
                entered_by=by,
                entered_at=clock.wall_time(),
            )
        )
    table.report.refuse_if_any()
    if not rows:
        raise Refused(_("The file has no rows under its header."))
    if Ballot.objects.bulk_create(new, batch_size=2000):
        audit.record(by, gettext_noop("Imported ballots"), str(meeting), file=name, added=len(new))
    return Imported(len(new), len(rows) - len(new), table.ignored)
