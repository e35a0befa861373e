"""What the text of a record's fields means."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import date, datetime, time
from decimal import Decimal

from django.utils.translation import gettext as _

from registry import documents
from registry.accounts import NewAccount
from registry.exchange.inbound.rejections import bad_field
from registry.submissions import figure_fault

Fields = Mapping[str, str]

INVESTOR_TYPES = {"0": "institution", "1": "individual", "2": "product"}
PERSONAL_DOCUMENTS = {
    "0": "resident_id",
    **dict.fromkeys("16", "passport"),
    **dict.fromkeys("4AC", "residence_permit"),
    **dict.fromkeys("235789B", "other"),
}
CORPORATE_DOCUMENTS = dict.fromkeys("0123456789A", "other")
NO_END = ("", "00000000", "99991231", "99999999")


def needed(fields: Fields, name: str) -> str:
    if not fields.get(name):
        raise bad_field(name, _("a value is needed"))
    return fields[name]


def chosen(name: str, value: str, meanings: Mapping[str, str]) -> str:
    if value not in meanings:
        raise bad_field(name, _("it must be one of: %(choices)s") % {"choices": ", ".join(filter(None, meanings))})
    return meanings[value]


def day_of(name: str, text: str) -> date:
    with suppress(ValueError):
        if len(text) == 8 and text.isdigit() and 1990 <= (day := date.fromisoformat(text)).year <= 9999:
            return day
    raise bad_field(name, _("it must be a date, as YYYYMMDD"))


def last_day_of(fields: Fields, name: str) -> date | None:
    return None if fields.get(name, "") in NO_END else day_of(name, fields[name])


def moment_of(day: str, clock_time: str, latest: date) -> datetime:
    """The time of submission, in Beijing."""
    if (submitted_on := day_of("TransactionDate", day)) > latest:
        raise bad_field("TransactionDate", _("it can't be after %(day)s") % {"day": latest})
    with suppress(ValueError):
        if len(clock_time) == 6 and clock_time.isdigit():
            return datetime.combine(submitted_on, time.fromisoformat(clock_time))
    raise bad_field("TransactionTime", _("it must be a time, as HHMMSS"))


def shares_of(fields: Fields) -> Decimal:
    shares = Decimal(fields.get("ApplicationVol", 0))
    if cause := figure_fault(shares):
        raise bad_field("ApplicationVol", cause)
    return shares


def holder_of(fields: Fields) -> NewAccount:
    """Its number is empty unless the record names a fund account."""
    investor_type = chosen("IndividualOrInstitution", fields.get("IndividualOrInstitution", ""), INVESTOR_TYPES)
    is_person = investor_type == "individual"
    kinds = PERSONAL_DOCUMENTS if is_person else CORPORATE_DOCUMENTS
    document_type = chosen("CertificateType", fields.get("CertificateType", ""), kinds)
    document_number = documents.compact(needed(fields, "CertificateNo"))
    # Licences and certificates all carry the credit code now, whatever the distributor calls them.
    if not is_person and len(document_number) == 18:
        is_sound = not documents.number_fault("credit_code", document_number)
        document_type = "credit_code" if is_sound or fields["CertificateType"] == "1" else document_type
    return NewAccount(
        fields.get("TAAccountID", ""),
        needed(fields, "InvestorName"),
        investor_type,
        document_type=document_type,
        document_number=document_number,
        document_expires_on=last_day_of(fields, "CertValidDate"),
        **details_of(fields),  # type: ignore[arg-type]
    )


def details_of(fields: Fields) -> dict[str, str]:
    """The contact and bank details that the record states."""
    phones = (fields.get(name) for name in ("MobileTelNo", "TelNo", "HomeTelNo", "OfficeTelNo"))
    details = {
        "phone": next(filter(None, phones), ""),
        "email": fields.get("EmailAddress"),
        "address": fields.get("Address"),
        "bank_name": fields.get("ClearingAgency"),
        "bank_account": fields.get("AcctNoOfInvestorInClearingAgency"),
    }
    return {name: value for name, value in details.items() if value}
