"""Identity documents: how their numbers are written and checked."""

import re
import unicodedata

from django.utils.translation import gettext as _
from stdnum.cn import ric, uscc
from stdnum.exceptions import ValidationError

from registry.choices import DocumentType

CITIZEN_NUMBER = re.compile(r"[0-9]{17}[0-9X]")
OTHER_NUMBER = re.compile(r"\w[\w./()-]{2,39}")
# Residence permits for Hong Kong, Macao and Taiwan are numbered like identity cards, with these in place of a county.
PERMIT_AREAS = ("810000", "820000", "830000")
PERSONAL = ("resident_id", "passport", "residence_permit")
# Of an identity number and of a credit code.
NATIONAL_LENGTH = 18
TYPES = tuple(DocumentType.values)


def compact(number: str) -> str:
    """The one way to write a number, so that no spelling of it opens a second account."""
    return "".join(unicodedata.normalize("NFKC", number).split()).upper()


def type_fault(document_type: str, investor_type: str) -> str | None:
    if document_type not in TYPES:
        return _("it must be one of: %(choices)s") % {"choices": ", ".join(TYPES)}
    if investor_type == "individual" and document_type == "credit_code":
        return _("an individual has no credit code")
    if investor_type != "individual" and document_type in PERSONAL:
        return _("only an individual has this type of document")
    return None


def number_fault(document_type: str, number: str) -> str | None:
    """`number` is compact."""
    if not number:
        return _("a value is needed")
    if document_type == "credit_code":
        return _credit_code_fault(number)
    if document_type == "resident_id" or (document_type == "residence_permit" and len(number) == 18):
        return _citizen_number_fault(number, is_permit=document_type == "residence_permit")
    return None if OTHER_NUMBER.fullmatch(number) else _("a document number has 3 to 40 letters, digits and . / ( ) -")


def _citizen_number_fault(number: str, *, is_permit: bool) -> str | None:
    # Not `ric.validate`: it also looks the county up, and so refuses residence permits and renumbered counties.
    if not CITIZEN_NUMBER.fullmatch(number):
        return _("it must have 18 digits, of which the last may be X")
    if number[-1] != ric.calc_check_digit(number):
        return _("its check digit is wrong, so a character is mistyped")
    try:
        ric.get_birth_date(number)
    except ValidationError:
        return _("its digits 7 to 14 are not a date of birth")
    if number.startswith(PERMIT_AREAS) != is_permit:
        return _("residence permits, and no other documents, start with 810000, 820000 or 830000")
    return None


def _credit_code_fault(number: str) -> str | None:
    if len(number) != 18 or not re.fullmatch(r"[0-9A-HJ-NPQRTUWXY]+", number):
        return _("a credit code has 18 digits and letters, without I, O, S, V or Z")
    # Not `uscc.validate`: it refuses the codes that start with a letter, such as those of rural collectives.
    if number[-1] != uscc.calc_check_digit(number):
        return _("its check digit is wrong, so a character is mistyped")
    return None
