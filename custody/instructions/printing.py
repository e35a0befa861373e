"""An instruction on paper."""

from datetime import datetime

from django.utils.translation import gettext as _

from core.clock import BEIJING
from core.models import User
from core.pdf import Document, Section, in_chinese, render_pdf
from custody.models import PaymentInstruction


def sections_of(each: PaymentInstruction) -> list[Section]:
    """What the page and the print both show."""
    payment = [
        (_("Amount in figures"), f"¥{each.amount:,}"),
        (_("Amount in capitals"), each.capitals),
        (_("Purpose of the payment"), each.purpose),
        (_("Value date"), str(each.arrives_by.date())),
        (_("To arrive by"), f"{each.arrives_by:%H:%M}"),
    ]
    if each.is_late:
        payment.append((_("Signed late; it was due"), _minute(each.due_at)))
    steps = [(_("Drafted"), _act(each.drafted_by, each.drafted_at))]
    if each.signed_by and each.signed_at:
        steps.append((_("Signed for the manager"), _act(each.signed_by, each.signed_at)))
        steps.append((_("The signer’s limit"), f"¥{each.signing_limit:,}"))
    if each.closed_by and each.closed_at:
        steps.append((each.get_state_display(), _act(each.closed_by, each.closed_at)))
    if each.refusal:
        steps.append((_("Why it is refused"), each.get_refusal_display()))
    if each.note:
        steps.append((_("Bank reference") if each.state == each.State.EXECUTED else _("Explanation"), each.note))
    labels = (_("Name on the account"), _("Bank of the account"), _("Bank account number"))
    return [
        Section(_("The payment"), payment),
        Section(_("Signature and execution"), steps),
        Section(_("Payer"), list(zip(labels, (each.payer_name, each.payer_bank, each.payer_number), strict=True))),
        Section(_("Paid to"), list(zip(labels, (each.payee_name, each.payee_bank, each.payee_number), strict=True))),
    ]


def instruction_pdf(each: PaymentInstruction) -> bytes:
    with in_chinese():
        payment, steps, payer, payee = sections_of(each)
        fund = Section(facts=[(_("Fund"), each.fund.name), (_("Custodian bank"), each.fund.custodian)])
        subtitle = f"{each.number} · {each.get_state_display()}"
        sections = [fund, payer, payee, payment, steps]
        return render_pdf(Document(_("Payment instruction"), each.fund.manager, sections, subtitle))


def _act(user: User, at: datetime) -> str:
    return f"{user.first_name or user.username} · {_minute(at)}"


def _minute(at: datetime) -> str:
    return f"{at.astimezone(BEIJING):%Y-%m-%d %H:%M}"
