"""What a seal covers, and how a row is written for hashing.

Stored seals must verify for ever, so a released version is never edited. To cover more, add a version. If a column
is renamed or retyped, give the old versions an expression that writes the same text.
"""

from typing import NamedTuple

# None of these depends on a session's settings. Whole numbers, decimals, booleans and jsonb need no help.
AS_TEXT = {
    "": "{}",
    "text": "quote_literal({})",
    "date": "{} - DATE '1970-01-01'",
    "time": "extract(epoch FROM {})",
}
# How many consecutive ids are hashed at once. It bounds the memory, and is part of the format.
BLOCK = 1 << 14


class Rows(NamedTuple):
    """A posting's rows in one table. `columns` are names, each with `:kind` if it needs one of `AS_TEXT`."""

    table: str
    columns: str
    # For a small table whose ids don't tell the posting.
    where: str = ""
    # For rows that the posting only names: the table that names them, and the join of `named_by` to `sealed`.
    named_by: str = ""
    on: str = ""

    @property
    def is_found_by_id(self) -> bool:
        return not self.where and not self.named_by

    def names(self) -> list[str]:
        return [column.partition(":")[0] for column in self.columns.split()]

    def line(self) -> str:
        """The SQL for one row's text, where the table is `sealed`."""
        columns = (column.partition(":") for column in self.columns.split())
        values = (AS_TEXT[kind].format(f"sealed.{name}") for name, _colon, kind in columns)
        return "concat({}, chr(10))".format(", ',', ".join(values))


OF_POSTING = "posting_id = %(posting)s"
VERSION_1 = (
    Rows("registry_posting", "id kind:text posted_at:time", where="id = %(posting)s"),
    Rows(
        "registry_run",
        "posting_id trade_date:date confirmed_on:date inputs:text",
        where="posting_id = %(posting)s OR reversal_id = %(posting)s",
    ),
    Rows("registry_largeday", "id run_id fund_id:text base net_redemption requested accepted", "run_id = %(posting)s"),
    Rows("registry_cappedday", "id run_id fund_id:text requested accepted", where="run_id = %(posting)s"),
    Rows(
        "registry_transfer",
        "posting_id kind:text source_id target_id shares dated_on:date evidence:text freeze_id",
        where=OF_POSTING,
    ),
    Rows("registry_adjustment", "posting_id cause:text fund_id:text source:text dated_on:date facts", OF_POSTING),
    Rows("registry_movement", "id posting_id share_class_id:text dated_on:date kind:text shares", where=OF_POSTING),
    Rows(
        "registry_entry",
        "id posting_id position_id application_id lot_id dated_on:date share_class:text kind:text shares "
        "started_on:date registered_on:date holding_ends_on:date",
    ),
    Rows("registry_accrual", "id posting_id position_id first_day:date earned change"),
    Rows(
        "registry_confirmation",
        "id posting_id application_id trade_date:date confirmed_on:date was_deferred account:text share_class:text "
        "type:text status:text reason:text nav shares amount fee net income fee_to_fund deferred top_up to_shares "
        "refund",
    ),
    Rows("registry_deferral", "id posting_id application_id account:text shares"),
    Rows("registry_dividend", "id posting_id position_id record_on:date method:text shares cash reinvested"),
    Rows("registry_freezegain", "id posting_id position_id freeze_id shares income cash"),
    Rows("registry_classchange", "id posting_id position_id target_id shares accrued threshold is_upgrade"),
    Rows("registry_adjustmentline", "id posting_id position_id shares accrued cash facts"),
    Rows(
        "registry_application",
        "id distributor_id:text serial:text submitted_at:time account:text type:text share_class:text amount shares "
        "to_class:text discount if_large:text method:text ref:text trading_account:text branch:text "
        "business_code:text received_at:time",
        named_by="registry_confirmation",
        on="sealed.id = named_by.application_id",
    ),
    # Every share came into its position by a new lot, so these seal the owner of them all.
    Rows(
        "registry_position",
        "id account_id:text distributor_id:text share_class_id:text",
        named_by="registry_entry",
        on="sealed.id = named_by.position_id AND named_by.lot_id = named_by.id",
    ),
)

VERSIONS = {1: VERSION_1}
CURRENT = max(VERSIONS)
