"""Importing the manager's net assets."""

from collections.abc import Sequence
from datetime import date
from typing import BinaryIO, NamedTuple

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core import audit
from core.models import User
from core.problems import Refused
from core.tables import Amount, Column, Date, KnownCode, Report, Table
from custody.fees.accrual import month_fees
from custody.fees.billing import lock_fees
from custody.models import FeeBill, NetAssets
from funds.calendar import ONE_DAY
from funds.models import Fund, ShareClass
from funds.operations import load_calendar

MAX_ROWS = 100_000
FIGURES = ("amount", "management_fee", "custody_fee", "service_fee")


class Imported(NamedTuple):
    added: int
    changed: int
    same: int
    # The closed months whose fees are no longer what was billed, as a fund's code and the month.
    to_correct: list[str]
    ignored_columns: list[str]


def columns(classes: Sequence[str] = ()) -> list[Column]:
    def fee(name: str, *words: str) -> Column:
        aliases = [prefix + word for word in words for prefix in ("", "当日", "计提", "当日计提")]
        return Column(name, Amount(sign="any"), aliases, required=False)

    codes = ["class code", "share class", "code", "fund code", "基金代码", "份额代码", "类别代码", "产品代码", "代码"]
    days = ["day", "valuation date", "日期", "净值日期", "估值日期", "估值日", "业务日期"]
    assets = ["基金资产净值", "资产净值", "净资产", "基金净资产"]
    return [
        Column("class", KnownCode(set(classes), unknown=_("There is no share class %(value)s.")), codes),
        Column("date", Date(), days),
        Column("net_assets", Amount(sign="not negative"), assets),
        fee("management_fee", "管理费", "管理人报酬"),
        fee("custody_fee", "托管费"),
        fee("service_fee", "销售服务费", "sales service fee"),
    ]


def read_net_assets(table: Table, today: date) -> list[NetAssets]:
    """Every row of the file, or a refusal with every problem in it."""
    rows = []
    known = list(ShareClass.objects.values_list("code", flat=True))
    for line, code, day, *figures in table.distinct_rows(columns(known), ["class", "date"]):
        if day > today:
            table.problem(line, "date", _("%(day)s has not come yet.") % {"day": day})
        rows.append(NetAssets(share_class_id=code, day=day, **dict(zip(FIGURES, figures, strict=True))))
    table.report.refuse_if_any()
    if not rows:
        raise Refused(_("The file has no rows under its header."))
    return rows


@transaction.atomic
def import_net_assets(file: BinaryIO, name: str, by: User | None, today: date, *, replace: bool = False) -> Imported:
    """Take a file whole or not at all. Only with `replace` may it change a stored figure.

    An empty fee leaves a stored one as it is. No bill changes: a closed month has to be closed again.
    """
    table = Table(file, name, Report(), max_rows=MAX_ROWS)
    rows = read_net_assets(table, today)
    lock_fees()
    span = min(row.day for row in rows), max(row.day for row in rows)
    stored = {(row.share_class_id, row.day): row for row in NetAssets.objects.filter(day__range=span)}
    added, changed, replaced = [], [], []
    for row in rows:
        if not (old := stored.get((row.share_class_id, row.day))):
            added.append(row)
            continue
        for field in FIGURES:
            before, after = getattr(old, field), getattr(row, field)
            if after is None:
                setattr(row, field, before)
            elif before not in (None, after):
                replaced.append(f"{row.share_class_id} {row.day}: {before} → {after}")
        if any(getattr(old, field) != getattr(row, field) for field in FIGURES):
            changed.append(row)
    if replaced and not replace:
        cause = _("The file would change %(count)s stored figures, such as %(first)s. Tick the box to replace them.")
        raise Refused(cause % {"count": len(replaced), "first": replaced[0]})
    before = _closed_fees([*added, *changed], today)
    store_net_assets([*added, *changed])
    to_correct = [month for month, fees in _closed_fees([*added, *changed], today).items() if fees != before[month]]
    if to_correct and not replace:
        cause = _("The file would change the fees of a closed month: %(months)s. Tick the box to take it all the same.")
        raise Refused(cause % {"months": ", ".join(to_correct)})
    if added or changed:
        details = {"added": len(added), "replaced": replaced, "closed_months": to_correct}
        audit.record(by, gettext_noop("Imported net assets"), name, **details)
    return Imported(len(added), len(changed), len(rows) - len(added) - len(changed), to_correct, table.ignored)


def store_net_assets(rows: Sequence[NetAssets]) -> None:
    NetAssets.objects.bulk_create(
        rows, batch_size=5000, update_conflicts=True, unique_fields=["share_class", "day"], update_fields=FIGURES
    )


def _closed_fees(rows: Sequence[NetAssets], today: date) -> dict[str, list[object]]:
    """The daily fees of the closed months that these rows bear on. A row serves until the next working day."""
    calendar, fund_of = load_calendar(), dict(ShareClass.objects.values_list("code", "fund"))
    touched = {
        (fund_of[row.share_class_id], day.replace(day=1))
        for row in rows
        for day in (row.day + ONE_DAY, calendar.after(row.day))
    }
    closed, funds = set(FeeBill.objects.values_list("fund", "month")), Fund.objects.in_bulk()
    return {
        f"{code} {month:%Y-%m}": [
            charge.amount
            for day in month_fees(funds[code], month, calendar, today).days
            for charge in day.charges.values()
            if charge.rate
        ]
        for code, month in sorted(touched & closed)
    }
