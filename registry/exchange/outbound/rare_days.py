"""04: the adjustments that were posted since the run before. A liquidation's are 150, and the others 144 or 145."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from django.db.models.functions import Coalesce
from django.utils import translation

from core.money import ZERO
from funds.models import Fund, Nav, ShareClass
from registry.exchange.outbound.holders import OF_POSITION
from registry.exchange.outbound.pieces import PIECE, pieces_of
from registry.exchange.outbound.records import Addressee, Fields, Records, Series, selected, signed_sql
from registry.exchange.return_codes import SUCCESS
from registry.models import Adjustment
from registry.models.postings import ROWS_PER_POSTING

NAV_ADJUSTMENT, MANAGERS_BULK_ADJUSTMENT = "9", "1"

# By the order of posting and not by date, as 05 is: so the balances always follow from the records.
SINCE_RUN_BEFORE = """a.posting_id < %(run)s AND a.posting_id > (
    SELECT coalesce(max(posting_id), 0) FROM registry_run WHERE state = 'posted' AND posting_id < %(run)s)"""
OF_POSTING = f"id >= a.posting_id::bigint * {ROWS_PER_POSTING} AND id < (a.posting_id::bigint + 1) * {ROWS_PER_POSTING}"
LINES = f"""
    SELECT distributor_id, posting_id, share_class_id, json_build_object(
        'ids', array_agg(id)::text, 'held', array_agg(held)::text)
    FROM (SELECT p.distributor_id, a.posting_id, p.share_class_id, line.id, line.held FROM registry_adjustment a,
          LATERAL (SELECT min(id) AS id, position_id, sum(held) AS held FROM (
              SELECT id, position_id, 0 AS held FROM registry_adjustmentline WHERE {OF_POSTING} UNION ALL
              SELECT NULL, position_id, cash FROM registry_freezegain WHERE {OF_POSTING}) parts GROUP BY 2) line
          JOIN registry_position p ON p.id = line.position_id WHERE {SINCE_RUN_BEFORE} ORDER BY line.id) lines
    GROUP BY 1, 2, 3, {PIECE} ORDER BY {PIECE}, 2, 3"""
TABLES = """unnest(%(ids)s::bigint[], %(held)s::numeric[]) told (id, held)
            JOIN registry_adjustmentline line ON line.id = told.id
            JOIN registry_position p ON p.id = line.position_id"""
GIVEN = {
    "TASerialNO": Series.ADJUSTMENT.serial_sql("line.id"),
    "ConfirmedVol": "greatest(line.shares, 0)",
    "ConfirmedAmount": "greatest(line.cash, 0) - told.held",
    "FrozenBalance": "told.held",
    **signed_sql("UndistributeMonetaryIncome", "greatest(line.accrued, 0)"),
}
TAKEN = {
    # One line may give shares and take cash, so these are numbered from the unused half of the posting's ids.
    "TASerialNO": Series.ADJUSTMENT.serial_sql(f"(line.id + {ROWS_PER_POSTING // 2})"),
    "ConfirmedVol": "-least(line.shares, 0)",
    "ConfirmedAmount": "-least(line.cash, 0)",
    **signed_sql("UndistributeMonetaryIncome", "-least(line.accrued, 0)"),
}
LIQUIDATED = GIVEN | {
    "ConfirmedVol": "-line.shares",
    "FundVolBalance": """SELECT sum(e.shares) FROM registry_entry e JOIN registry_posting ON registry_posting.id =
        e.posting_id WHERE e.position_id = p.id AND e.posting_id <= line.posting_id AND posted_at IS NOT NULL""",
    **signed_sql("UndistributeMonetaryIncome", "-line.accrued"),
}
FIGURES = "line.shares, line.cash, line.accrued"


def rare_days(to: Addressee) -> Iterator[Records]:
    for (posting, code), pieces in sorted(pieces_of(to, LINES).items()):
        adjustment = Adjustment.objects.get(pk=posting)
        for same, columns, condition in _records_of(to, adjustment, code):
            yield selected(to, _about(adjustment) | same, OF_POSITION | columns, f"{TABLES} WHERE {condition}", pieces)


def _records_of(to: Addressee, adjustment: Adjustment, code: str) -> list[tuple[Fields, dict[str, str], str]]:
    if adjustment.cause in Adjustment.LIQUIDATION:
        finished = "1" if adjustment.cause == Adjustment.Cause.LIQUIDATION_CLOSED else "0"
        nav = to.nav(_last_nav(code, adjustment.dated_on))
        return [({"BusinessCode": "150", "BusinessFinishFlag": finished, "NAV": nav}, LIQUIDATED, "true")]
    flag = NAV_ADJUSTMENT if adjustment.cause == Adjustment.Cause.NAV_ERROR else MANAGERS_BULK_ADJUSTMENT
    return [
        ({"BusinessCode": "144", "SharesAdjustmentFlag": flag}, GIVEN, f"greatest({FIGURES}) > 0"),
        ({"BusinessCode": "145", "SharesAdjustmentFlag": flag}, TAKEN, f"least({FIGURES}) < 0"),
    ]


def _about(adjustment: Adjustment) -> Fields:
    with translation.override("zh-hans"):
        cause = str(adjustment.get_cause_display())
    return {
        "ReturnCode": SUCCESS,
        "FromTAFlag": "1",
        "TransactionDate": adjustment.dated_on,
        "TransactionTime": "000000",
        "TransferDateThroughClearingAgency": adjustment.pays_on,
        "Specification": cause,
    }


def _last_nav(code: str, before: date) -> Decimal:
    share_class = ShareClass.with_side_pockets.select_related("fund").get(code=code)
    if share_class.fund.kind == Fund.Kind.MONEY_MARKET:
        return share_class.par
    navs = Nav.objects.filter(share_class=code, day__lt=before, published_at__isnull=False).order_by("-day")
    return navs.values_list(Coalesce("corrected", "nav"), flat=True).first() or ZERO
