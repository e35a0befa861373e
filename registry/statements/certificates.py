"""The other papers that a holder can print: a trade's confirmation, the account's, and a proof of holdings."""

from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from core.masking import masked
from core.money import ZERO
from core.pdf import Document, Section, in_chinese, render_pdf
from funds.models import ShareClass
from registry.choices import Business
from registry.holdings import holdings_of
from registry.models import Account, Confirmation
from registry.registrar import the_registrar
from registry.review.steps import Term, Working, written, written_rate
from registry.review.working import working_of
from registry.statements.files import nav_cell
from registry.statements.making import reach


def confirmation_pdf(confirmation: Confirmation, holder: Account) -> bytes:
    with in_chinese():
        working = working_of(confirmation)
        sections = [
            Section(facts=_identity(holder)),
            Section(_("Application"), facts=_applied(confirmation)),
            Section(_("Outcome"), facts=_confirmed(confirmation), notes=working.notes),
            # What the rules give after a correction is not what was confirmed.
            *(_working(working) if working.agrees else ()),
        ]
        return _render(_("Trade confirmation"), sections, str(confirmation.confirmed_on))


def account_confirmation_pdf(holder: Account, today: date) -> bytes:
    with in_chinese():
        state = _("This account was closed on %(on)s.") % {"on": holder.closed_on} if holder.closed_on else None
        facts = [*_identity(holder), (_("Type of investor"), holder.get_investor_type_display())]
        text = state or _("This fund account is open on our register, in the name above.")
        return _render(_("Fund account confirmation"), [Section(facts=facts, notes=[text])], str(today))


def proof_of_holdings_pdf(holder: Account, today: date, trade_date: date) -> bytes:
    """What the holder's own page shows now. `trade_date` is the one that an order would get."""
    with in_chinese():
        positions = holdings_of(holder.number, trade_date)
        values = [each.value for each in positions if not each.share_class.is_side_pocket]
        facts = [
            *_identity(holder),
            (_("Confirmed up to"), reach().confirmed_through),
            (_("Total value"), None if None in values else sum(filter(None, values), ZERO)),
        ]
        columns = [_("Fund"), _("Distributor"), _("Shares"), _("Of which frozen or pledged"), _("NAV"), _("NAV date")]
        rows = [
            [
                *(f"{each.share_class.code} {each.share_class}", each.distributor, each.shares, each.frozen),
                *(nav_cell(each.nav), each.nav_on, each.accrued, each.value),
            ]
            for each in positions
        ]
        text = _("Our register shows these holdings, valued in yuan. This paper can't be transferred or pledged.")
        notes = [text if rows else _("Our register shows no shares in this account.")]
        if len(values) < len(positions):
            notes.append(_("Side-pocket shares have no NAV and can't be redeemed. No value counts them."))
        held = Section(columns=[*columns, _("Accrued income"), _("Value")], rows=rows, notes=notes)
        return _render(_("Proof of holdings"), [Section(facts=facts), held], str(today), is_landscape=True)


def _render(title: str, sections: list[Section], subtitle: str, *, is_landscape: bool = False) -> bytes:
    return render_pdf(Document(title, the_registrar().name, sections, subtitle, is_landscape))


def _identity(holder: Account) -> list[tuple[str, object]]:
    facts: list[tuple[str, object]] = [(_("Account holder"), holder.name), (_("Fund account"), holder.number)]
    if holder.document_number:
        facts.append((holder.get_document_type_display(), masked(holder.document_number)))
    return facts


def _applied(confirmation: Confirmation) -> list[tuple[str, object]]:
    application = confirmation.application
    is_forced = confirmation.type == Business.FORCED_REDEEM
    classes = ShareClass.with_side_pockets.filter(
        code__in=[application.share_class, application.to_class]
    ).select_related("fund")
    names = {each.code: f"{each.code} {each}" for each in classes}
    return _given(
        (_("Business"), confirmation.get_type_display()),
        (_("Fund"), names.get(application.share_class, application.share_class)),
        (_("Fund converted into"), None if is_forced else names.get(application.to_class, application.to_class)),
        (_("Distributor"), application.distributor),
        (_("Application number"), application.serial),
        (_("Trade date"), confirmation.trade_date),
        (_("Amount applied for"), application.amount),
        (_("Shares applied for"), None if is_forced else application.shares),
        (_("Dividend method"), application.get_method_display()),
    )


def _confirmed(confirmation: Confirmation) -> list[tuple[str, object]]:
    income = _("Interest in the offering") if confirmation.type == Business.SUBSCRIBE else _("Income settled")
    return _given(
        (_("Status"), confirmation.get_status_display()),
        (_("Confirmed on"), confirmation.confirmed_on),
        (_("NAV"), nav_cell(confirmation.nav)),
        (_("Shares confirmed"), confirmation.shares),
        (_("Amount confirmed"), confirmation.amount),
        (_("Fee"), confirmation.fee),
        (income, confirmation.income or None),
        (_("Net amount"), confirmation.net),
        (_("Shares converted in"), confirmation.to_shares),
        (_("Shares deferred"), confirmation.deferred),
        (_("Refund"), confirmation.refund),
    )


def _given(*facts: tuple[str, object]) -> list[tuple[str, object]]:
    return [(label, value) for label, value in facts if value not in (None, "")]


def _working(working: Working) -> list[Section]:
    sections = []
    if working.lots:
        columns = [_("Holding start"), _("Days held"), _("Shares from the lot"), _("Formula"), _("Redemption fee")]
        lots = [
            [charge.lot.started_on, charge.days_held, charge.shares, _formula(fee), charge.fee]
            for charge, fee, _to_fund in working.lots
        ]
        sections.append(Section(_("Lots taken"), columns=columns, rows=lots, wide=[3]))
    if working.steps:
        rows = [[step.label, _formula(step.formula), step.remark, step.result] for step in working.steps]
        note = _(
            "Unless a line says otherwise, its result is rounded half up to 0.01, as is anything in square brackets."
        )
        columns = [_("Step"), _("Formula"), _("Remark"), _("Result")]
        sections.append(Section(_("How it was worked out"), columns=columns, rows=rows, notes=[note], wide=[1, 2]))
    return sections


def _formula(terms: list[Term]) -> str:
    def write(unit: str, value: str | Decimal) -> str:
        if isinstance(value, str):
            return value
        return {"figure": written(value), "nav": str(nav_cell(value)), "rate": written_rate(value)}[unit]

    return "".join(write(*term) for term in terms)
