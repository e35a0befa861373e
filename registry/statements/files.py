"""A statement as a PDF and as a workbook. Both are made of the same tables."""

import io
from decimal import Decimal

from django.utils.translation import gettext as _

from core.pdf import Document, Section, in_chinese, render_pdf
from core.tables import Cells
from core.tables.writer import write_sheets
from registry.statements.content import Balance, Line, Statement


def statement_pdf(statement: Statement) -> bytes:
    with in_chinese():
        tables = _tables(statement, named=False)
        sections = [
            Section(facts=_heading(statement), notes=statement.cautions),
            Section(_("Summary"), facts=_summary(statement)),
            *(table for table in tables if table.rows),
            Section(_("How to read this statement"), notes=[*statement.explanations, *statement.notes]),
        ]
        title = _("Fund account statement")
        return render_pdf(Document(title, statement.registrar, sections, statement.period.label, is_landscape=True))


def statement_xlsx(statement: Statement) -> bytes:
    """In the active language."""
    remarks = [(_("Remark"), text) for text in (*statement.cautions, *statement.explanations, *statement.notes)]
    summary = [*_heading(statement), *_summary(statement), *remarks]
    tables = [(table.heading, table.columns, table.rows) for table in _tables(statement, named=True)]
    file = io.BytesIO()
    write_sheets(file, [(_("Summary"), [_("Fund account statement"), statement.period.label], summary), *tables])
    return file.getvalue()


def nav_cell(nav: Decimal | None) -> Decimal | None:
    """Four decimals, or all of them on a day of raised precision."""
    if nav is None:
        return None
    return round(nav, 4) if nav == round(nav, 4) else nav.normalize()


def _heading(statement: Statement) -> list[tuple[str, object]]:
    return [
        (_("Account holder"), statement.name),
        (_("Fund account"), statement.account),
        (_("Made on"), statement.made_on),
        (_("First day"), statement.covered.first),
        (_("Last day"), statement.covered.last),
        (_("Currency"), _("Renminbi yuan")),
    ]


def _summary(statement: Statement) -> list[tuple[str, object]]:
    totals = statement.totals
    return [
        (_("Opening value"), totals.opening_value),
        (_("Closing value"), totals.closing_value),
        (_("Profit for the period"), totals.profit),
        (_("Money in"), totals.money_in),
        (_("Money out"), totals.money_out),
        (_("Fees"), totals.fees),
        (_("Dividends"), totals.dividends),
    ]


def _tables(statement: Statement, *, named: bool) -> list[Section]:
    """A spreadsheet wants a class's code and name in cells of their own, and a page has no room for that."""

    def position(line: Line) -> Cells:
        fund = [line.share_class, line.class_name] if named else [f"{line.share_class} {line.class_name}"]
        return [*fund, line.distributor_name]

    def holdings(heading: str, balances: list[tuple[Line, Balance]]) -> Section:
        columns = [
            _("Shares"),
            _("NAV"),
            _("NAV date"),
            _("Accrued income"),
            _("Dividend being reinvested"),
            _("Value"),
        ]
        rows = [
            [*position(line), each.shares, nav_cell(each.nav), each.nav_on, each.accrued, each.dividend_due, each.value]
            for line, each in balances
            if not each.is_empty
        ]
        return Section(heading, columns=[*names, *columns], rows=rows)

    names = [*([_("Fund code")] if named else []), _("Fund"), _("Distributor")]
    money = [_("Money in"), _("Money out"), _("Fees"), _("Dividends")]
    lines = statement.main_lines
    movements = Section(
        _("Movements"),
        columns=[_("Date"), _("Trade date"), *names, _("Business"), _("Shares"), _("NAV"), *money],
        rows=[
            [
                *(event.dated_on, event.trade_date, *position(line), event.label, event.shares, nav_cell(event.nav)),
                *(event.money_in, event.money_out, event.fee, event.dividend),
            ]
            for line, event in statement.movements
        ],
        wide=[2, 3],
    )
    shares = Section(
        _("Change in shares"),
        columns=[*names, _("Opening shares"), _("Shares in"), _("Shares out"), _("Closing shares")],
        rows=[
            [*position(line), line.opening.shares, line.shares_in, line.shares_out, line.closing.shares]
            for line in lines
        ],
    )
    profits = Section(
        _("Profit by holding"),
        columns=[*names, _("Opening value"), *money, _("Closing value"), _("Profit for the period")],
        rows=[
            [
                *position(line),
                of.opening_value,
                of.money_in,
                of.money_out,
                of.fees,
                of.dividends,
                of.closing_value,
                of.profit,
            ]
            for line in lines
            for of in [line.totals]
        ],
    )
    opening = holdings(_("Opening holdings"), [(line, line.opening) for line in lines])
    closing = holdings(_("Closing holdings"), [(line, line.closing) for line in lines])
    side_pockets = Section(
        _("Side pockets"),
        columns=[*names, _("Opening shares"), _("Closing shares"), _("Money out")],
        rows=[
            [*position(line), line.opening.shares, line.closing.shares, line.totals.money_out]
            for line in statement.side_lines
        ],
    )
    return [opening, movements, shares, closing, profits, *([side_pockets] if side_pockets.rows else [])]
