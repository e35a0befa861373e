"""02 and 04: the answer to each record that did not become an application, the rejected ones included."""

from collections.abc import Iterator
from decimal import Decimal, InvalidOperation
from typing import Any

from registry.exchange.codec import BadField, Field, layout
from registry.exchange.outbound.freezes import LIFTING, serial_of_placing
from registry.exchange.outbound.records import Addressee, Fields, Records, Series
from registry.exchange.return_codes import SUCCESS
from registry.models import Instruction

ANSWERED_IN = {"01": "02", "03": "04"}
COMMON = (
    *("AppSheetSerialNo", "TransactionDate", "TransactionTime", "TransactionAccountID", "TAAccountID", "BranchCode"),
    *("IndividualOrInstitution", "TargetTransactionAccountID", "FrozenCause", "FreezingDeadline", "Specification"),
)
ECHOED = {
    "01": (*COMMON, "InvestorName", "CertificateType", "CertificateNo"),
    "03": (
        *COMMON,
        *("FundCode", "ApplicationAmount", "ApplicationVol", "LargeRedemptionFlag", "DefDividendMethod"),
        *("CodeOfTargetFund", "OriginalAppSheetNo", "TargetDistributorCode", "TargetBranchCode", "TargetTAAccountID"),
    ),
}
ANSWER = ("TASerialNO", "BusinessCode", "ReturnCode", "ErrorDetail", "ConfirmedVol", "OriginalSerialNo")


def account_answers(to: Addressee) -> Iterator[Records]:
    yield _answers(to, "01")


def trade_answers(to: Addressee) -> Iterator[Records]:
    """A transfer that was made is reported with its other side."""
    yield _answers(to, "03")


def _answers(to: Addressee, file_type: str) -> Records:
    names = (*ECHOED[file_type], *ANSWER)
    owed = Instruction.objects.filter(
        answered_for__range=to.trade_dates, distributor=to.code, file_type=file_type, transfer=None
    )
    found = owed.select_related("freeze").prefetch_related("freeze__instructions").order_by("id").iterator(5000)
    answers = ({**answer_to(each, to), **_result(each)} for each in found)
    return Records({}, names, ([answer.get(name) for name in names] for answer in answers))


def answer_to(instruction: Instruction, to: Addressee) -> Fields:
    """Its codes, and its fields as they came. One that would not fit is left out, since the answer must still go."""
    fields = layout(to.distributor.file_version, ANSWERED_IN[instruction.file_type])
    stated = {"BranchCode": to.code, **instruction.fields, "BusinessCode": _answering(instruction.business_code)}
    if instruction.return_code == SUCCESS:
        stated["TAAccountID"] = instruction.account
    names = (*ECHOED[instruction.file_type], "BusinessCode")
    echoed = {name: _fitted(fields[name], stated[name]) for name in names if name in stated}
    return {**echoed, "ReturnCode": instruction.return_code, "ErrorDetail": instruction.cause}


def _result(instruction: Instruction) -> Fields:
    result: Fields = {"TASerialNO": Series.INSTRUCTION.serial(instruction.pk)}
    if instruction.return_code == SUCCESS:
        result["ConfirmedVol"] = instruction.shares
        if instruction.freeze and instruction.business_code in LIFTING:
            result["OriginalSerialNo"] = serial_of_placing(instruction.freeze)
    return result


def _answering(business_code: str) -> str:
    """0xx is answered by 1xx. What is no application's code at all goes back as it came."""
    is_application = len(business_code) == 3 and business_code.isdigit() and business_code.startswith("0")
    return f"1{business_code[1:]}" if is_application else business_code


def _fitted(field: Field, text: str) -> Any:
    try:
        value = Decimal(text) if field.is_number else text
        field.encode(value)
    except (BadField, InvalidOperation):
        return None
    return value
