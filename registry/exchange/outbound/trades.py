"""04: what the run did with each application, and the redemptions that it left waiting."""

from collections.abc import Iterator
from typing import NamedTuple

from django.utils import translation

from registry.choices import Business, Reason, Status
from registry.exchange.outbound.holders import known_as
from registry.exchange.outbound.pieces import ids_by_kind, in_run
from registry.exchange.outbound.records import (
    FRONT_END_FEE,
    Addressee,
    Fields,
    Records,
    Series,
    fitting,
    selected,
    signed_sql,
)
from registry.exchange.return_codes import STILL_DEFERRED, SUCCESS, return_code


class Outcome(NamedTuple):
    """Confirmations that are alike in these get the same codes and the same fields."""

    type: str
    status: str
    reason: str
    is_instalment: bool
    is_from_earlier: bool
    is_deferred: bool
    moved_nothing: bool


OUTCOMES = f"""
    SELECT a.distributor_id, c.id, c.type, c.status, c.reason, a.business_code = '039' AS is_instalment,
           c.trade_date < (SELECT trade_date FROM registry_run WHERE posting_id = %(run)s) AS is_from_earlier,
           coalesce(c.deferred, 0) > 0 AS is_deferred,
           c.status = 'partial' AND c.shares = 0 AND c.amount = 0 AND coalesce(c.deferred, 0) = 0 AS moved_nothing
    FROM registry_confirmation c JOIN registry_application a ON a.id = c.application_id WHERE {in_run("c")}"""
WAITING = f"""
    SELECT a.distributor_id, d.id FROM registry_deferral d JOIN registry_application a ON a.id = d.application_id
    WHERE {in_run("d")} AND NOT EXISTS (
        SELECT FROM (SELECT posting_id FROM registry_confirmation WHERE application_id = a.id OFFSET 0) c
        WHERE c.posting_id = %(run)s)"""
WITH_APPLICATION = "c JOIN registry_application a ON a.id = c.application_id WHERE c.id = ANY (%(ids)s::bigint[])"

BUSINESS_CODES: dict[str, str] = {
    Business.SUBSCRIBE: "120",
    Business.PURCHASE: "122",
    Business.REDEEM: "124",
    Business.DIVIDEND_METHOD: "129",
    Business.CONVERT: "136",
    Business.FORCED_REDEEM: "142",
    Business.CANCEL: "152",
}

SUBMITTED = "a.submitted_at AT TIME ZONE INTERVAL '+08:00'"
USUAL_TRADING_ACCOUNT = known_as("a.account", "a.distributor_id")["TransactionAccountID"]
ECHOED = {
    "AppSheetSerialNo": fitting("a.serial", 24),
    "TransactionDate": f"to_char({SUBMITTED}, 'YYYYMMDD')",
    "TransactionTime": f"to_char({SUBMITTED}, 'HH24MISS')",
    "TAAccountID": fitting("a.account", 12),
    "TransactionAccountID": f"coalesce(nullif({fitting('a.trading_account', 17)}, ''), {USUAL_TRADING_ACCOUNT})",
    "BranchCode": f"coalesce(nullif({fitting('a.branch', 9)}, ''), a.distributor_id)",
    "FundCode": fitting("a.share_class", 6),
}
BUYING = {"ApplicationAmount": "a.amount", "DiscountRateOfCommission": "a.discount"}
IF_LARGE = {"LargeRedemptionFlag": "CASE a.if_large WHEN 'cancel' THEN '0' ELSE '1' END"}
APPLIED: dict[str, dict[str, str]] = {
    Business.SUBSCRIBE: BUYING,
    Business.PURCHASE: BUYING,
    Business.REDEEM: {"ApplicationVol": "a.shares", **IF_LARGE},
    Business.FORCED_REDEEM: {"ApplicationVol": "c.shares", **IF_LARGE},
    Business.CONVERT: {
        "ApplicationVol": "a.shares",
        "CodeOfTargetFund": fitting("a.to_class", 6),
        "BackenloadDiscount": "a.discount",
    },
    Business.DIVIDEND_METHOD: {"DefDividendMethod": "CASE a.method WHEN 'reinvest' THEN '0' ELSE '1' END"},
    Business.CANCEL: {"OriginalAppSheetNo": fitting("a.ref", 24)},
}
CONSTANT: dict[str, Fields] = {
    Business.CONVERT: {"LargeRedemptionFlag": "0", "TargetShareType": FRONT_END_FEE},
    Business.FORCED_REDEEM: {"FromTAFlag": "1", "RedemptionReason": "0", "ForceRedemptionType": "0"},
}

REFUND = {"RefundAmount": "coalesce(c.refund, 0)"}
INTEREST = "coalesce(a.interest, 0)"
OUTFLOW = {"OtherFee1": "c.fee_to_fund", **signed_sql("UndistributeMonetaryIncome", "c.income")}
# A money-market class has no NAVs. Those of a posted day can't be changed.
TARGET_PAR = "(SELECT par FROM funds_shareclass WHERE code = a.to_class)"
TARGET_NAV = (
    f"coalesce((SELECT nav FROM funds_nav WHERE share_class_id = a.to_class AND day = c.trade_date), {TARGET_PAR})"
)
ACCEPTED = {"ConfirmedAmount": "a.amount - coalesce(c.refund, 0)", **REFUND}
ACCEPTED_AND_FAILED = {"ConfirmedAmount": f"c.refund - {INTEREST}"}
REFUNDED = {"ConfirmedAmount": "c.refund", "Interest": INTEREST, "RaiseInterest": INTEREST, **REFUND}


def confirmations(to: Addressee) -> Iterator[Records]:
    kinds = ids_by_kind(to, OUTCOMES, ", ".join(Outcome._fields))
    for outcome in sorted(map(Outcome._make, kinds), key=lambda each: (BUSINESS_CODES[each.type], each)):
        for series, same, figures in _answers(to, outcome):
            columns = {"TASerialNO": series.serial_sql("c.id"), **ECHOED, **APPLIED[outcome.type], **figures}
            yield selected(to, same, columns, f"registry_confirmation {WITH_APPLICATION}", kinds[outcome])


def waiting_deferrals(to: Addressee) -> Iterator[Records]:
    """While redemptions are suspended a deferral gets no confirmation, but the distributor still hears of it."""
    same = {"BusinessCode": "124", "ReturnCode": STILL_DEFERRED, "BusinessFinishFlag": "0"}
    columns = {"TASerialNO": Series.WAITING_DEFERRAL.serial_sql("c.id"), **ECHOED, **APPLIED[Business.REDEEM]}
    for pieces in ids_by_kind(to, WAITING).values():
        yield selected(to, same | _detail(Reason.SUSPENDED), columns, f"registry_deferral {WITH_APPLICATION}", pieces)


def _answers(to: Addressee, outcome: Outcome) -> Iterator[tuple[Series, Fields, dict[str, str]]]:
    same = {
        "BusinessCode": BUSINESS_CODES[outcome.type],
        "ReturnCode": return_code(outcome.type, outcome.status, outcome.reason, moved_nothing=outcome.moved_nothing),
        "BusinessFinishFlag": "0" if outcome.is_deferred else "1",
        **_detail(outcome.reason),
        **CONSTANT.get(outcome.type, {}),
    }
    at_par = {"NAV": "(SELECT par FROM funds_shareclass WHERE code = a.share_class)"}
    is_priced = outcome.status in (Status.CONFIRMED, Status.PARTIAL)
    figures = _figures(to, outcome.type) if is_priced else {}
    if outcome.type == Business.PURCHASE and outcome.is_instalment:
        same["BusinessCode"] = "139"
    elif outcome.status == Status.ACCEPTED:
        figures = {**ACCEPTED, **at_par}
    elif outcome.type == Business.SUBSCRIBE:
        has_failed = outcome.reason == Reason.OFFERING_FAILED
        if (is_priced or has_failed) and not outcome.is_from_earlier:
            # The fund's fate came in the run that checked it, and the 120 is owed all the same.
            acceptance = {"BusinessCode": "120", "ReturnCode": SUCCESS}
            yield Series.SAME_DAY_ACCEPTANCE, acceptance, (ACCEPTED_AND_FAILED if has_failed else ACCEPTED) | at_par
        if has_failed:
            same["BusinessCode"], figures = "149", REFUNDED
        elif is_priced or outcome.is_from_earlier:
            same["BusinessCode"] = "130"
    yield Series.CONFIRMATION, same, figures


def _figures(to: Addressee, business: str) -> dict[str, str]:
    # PostgreSQL rounds a numeric half away from zero.
    priced = {
        "NAV": f"round(c.nav, {to.nav_places})",
        "ConfirmedVol": "c.shares",
        "ConfirmedAmount": "c.amount",
        "Charge": "c.fee",
    }
    if business == Business.PURCHASE:
        return priced | REFUND
    if business == Business.SUBSCRIBE:
        return priced | REFUND | {"Interest": "c.income", "VolumeByInterest": "round(c.income / c.nav, 2)"}
    if business in (Business.REDEEM, Business.FORCED_REDEEM):
        return priced | OUTFLOW | {"ConfirmedAmount": "c.net"}
    if business == Business.CONVERT:
        target = {"CfmVolOfTargetFund": "c.to_shares", "TargetNAV": f"round({TARGET_NAV}, {to.nav_places})"}
        return priced | OUTFLOW | target | {"ChangeFee": "c.fee - c.top_up", "RecuperateFee": "c.top_up"}
    return {}


def _detail(reason: str) -> Fields:
    with translation.override("zh-hans"):
        return {"ErrorDetail": str(Reason(reason).label)} if reason else {}
