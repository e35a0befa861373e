"""Columns and values as a file in the page's language spells them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from core.models import Approval
from core.tables import Amount, Choice, Column, Date, Rate, Time
from core.tables.header import in_chinese
from registry.models import Upload
from web.templatetags.figures import money

GROUPED_BY = {
    "applications": ("", "distributor", "type"),
    "accounts": ("investor_type",),
    "opening": ("class",),
    "calendar": ("", "trading"),
}


class Cell(NamedTuple):
    text: str
    is_figure: bool


def spelled(column: Column, value: str) -> str:
    if value and isinstance(column.kind, Amount):
        return money(value)
    return column.kind.spellings[value][0] if value and isinstance(column.kind, Choice) and in_chinese() else value


def guide(columns: Sequence[Column]) -> list[tuple[str, bool, str]]:
    """Each column's header, whether it is required, and what goes in it if that needs saying."""
    examples = {Date: "2025-06-18", Time: "2025-06-18 09:30:00", Amount: "10000.00", Rate: "0.1 / 10%"}

    def hint(column: Column) -> str:
        if isinstance(column.kind, Choice):
            return " / ".join(spelled(column, value) for value in column.kind.spellings)
        return next((example for kind, example in examples.items() if isinstance(column.kind, kind)), "")

    return [(column.header(), column.required, hint(column)) for column in columns]


def tables_of(upload: Upload, columns: Sequence[Column]) -> dict[str, Any]:
    """The preview's sums and first rows."""
    named, first_rows = {column.name: column for column in columns}, upload.summary.get("first_rows", [])
    filled = [column for column in columns if any(column.name in cells for _line, cells in first_rows)]
    keys = GROUPED_BY[upload.kind]
    key_labels = {
        "applications": [_("Trade date"), _("Distributor code"), _("Kind of order")],
        "accounts": [_("Investor type")],
        "opening": [_("Class code")],
        "calendar": [_("Year"), _("Trading day")],
    }

    def key_of(group: dict[str, Any]) -> list[str]:
        return [spelled(named[name], part) if name else part for name, part in zip(keys, group["key"], strict=True)]

    return {
        "key_labels": key_labels[upload.kind],
        "groups": [group | {"key": key_of(group)} for group in upload.summary.get("groups", [])],
        "headers": [Cell(column.header(), isinstance(column.kind, Amount)) for column in filled],
        "first_rows": [
            (line, [Cell(spelled(each, cells.get(each.name, "")), isinstance(each.kind, Amount)) for each in filled])
            for line, cells in first_rows
        ],
    }


def standing_of(upload: Upload) -> tuple[str, str]:
    """Its state in words, and the badge's tone. Once it is proposed, its approvals tell."""
    if upload.state != Upload.State.PROPOSED:
        tones = {"taken": "done", "refused": "warning", "ready": "warning"}
        return upload.get_state_display(), tones.get(upload.state, "")
    states = {approval.state for approval in upload.approvals.all()}
    order = (Approval.State.WAITING, Approval.State.DECLINED, Approval.State.WITHDRAWN)
    state = next((each for each in order if each in states), Approval.State.APPROVED)
    return str(state.label), "done" if state == Approval.State.APPROVED else ""
