"""A table of what each subscription's money earned in an offering."""

from decimal import Decimal

from django.utils.translation import gettext as _

from core.problems import Refused
from core.tables import Amount, Column, KnownCode, Table
from core.tables.kinds import shown
from registry.codes import code_fault
from registry.imports.references import DISTRIBUTOR_HEADERS
from registry.offerings import Offering

# The Chinese headers come first, as the template has them.
ID_HEADERS = ["申请编号", "申请单编号", "申请单号", "申请号", "流水号"]
INTEREST_HEADERS = ["认购利息", "利息", "募集期利息", "利息金额"]


def interest_fault(interest: Decimal, amount: Decimal) -> str:
    cause = _("The interest must be less than the ¥%(amount)s subscribed. Is this the right column?")
    return cause % {"amount": f"{amount:,}"} if interest >= amount else ""


def read_interest(table: Table, offering: Offering) -> dict[int, Decimal]:
    """By application, the interest that differs from what is stored. Any fault refuses the whole table."""
    offering.refuse_if_settled()
    fields = ("distributor_id", "serial", "id", "amount", "interest")
    rows = offering.accepted().values_list(*(f"application__{field}" for field in fields))
    accepted = {(row[0], row[1]): row[2:] for row in rows.iterator()}
    columns = [
        Column("distributor", KnownCode({key[0] for key in accepted}, code_fault), DISTRIBUTOR_HEADERS),
        Column("id", KnownCode({key[1] for key in accepted}, code_fault), ID_HEADERS),
        Column("interest", Amount(sign="not negative"), INTEREST_HEADERS),
    ]
    changes = {}
    for line, distributor, serial, interest in table.distinct_rows(columns, ["distributor", "id"]):
        if (distributor, serial) not in accepted:
            cause = _("Distributor %(distributor)s has no accepted subscription %(id)s to this fund.")
            table.problem(line, "id", cause % {"distributor": shown(distributor), "id": shown(serial)})
            continue
        application, amount, stored = accepted[distributor, serial]
        if cause := interest_fault(interest, amount):
            table.problem(line, "interest", cause)
        elif interest != (stored or 0):
            changes[application] = interest
    table.report.refuse_if_any()
    if not changes:
        raise Refused(_("Nothing would change."))
    return changes
