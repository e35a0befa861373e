"""Choosing and showing an account's statement: the same for its holder and for staff."""

from typing import Any

from django import forms
from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _

from core import clock
from registry.statements.content import Statement
from registry.statements.files import statement_pdf, statement_xlsx
from registry.statements.issuing import statement_of
from registry.statements.making import reach
from registry.statements.periods import MONTH, QUARTER, YEAR, Period, periods_between
from web.downloads import saved_as
from web.errors import refusals_on
from web.exports import CONTENT_TYPES
from web.fields import DayField

FORMATS = {"pdf": statement_pdf, "xlsx": statement_xlsx}
LENGTHS = ((_("By month"), MONTH, 12), (_("By quarter"), QUARTER, 8), (_("By year"), YEAR, None))


class PeriodForm(forms.Form):
    first = DayField(label=_("First day"))
    last = DayField(label=_("Last day"))


def chosen_statement(request: HttpRequest, account: str) -> tuple[PeriodForm, Statement | None]:
    """None if the address names no dates, or if the form says what is wrong with them."""
    if not {"first", "last"} & request.GET.keys():
        last = reach().confirmed_through
        return PeriodForm(initial={"first": last.replace(day=1), "last": last}), None
    form = PeriodForm(request.GET)
    if form.is_valid():
        with refusals_on(form):
            return form, statement_of(account, Period(**form.cleaned_data), clock.today())
    return form, None


def page_context(form: PeriodForm, statement: Statement | None) -> dict[str, Any]:
    known = reach()
    choices = [
        (label, periods_between(known.first_day, known.confirmed_through, months)[:most])
        for label, months, most in LENGTHS
    ]
    return {"form": form, "statement": statement, "choices": choices}


def statement_file(statement: Statement, extension: str) -> HttpResponse:
    if extension not in FORMATS:
        raise BadRequest("A statement is exported as pdf or xlsx")
    name = f"statement-{statement.period.first}-{statement.period.last}.{extension}"
    return attachment(FORMATS[extension](statement), name)


def attachment(content: bytes, name: str) -> HttpResponse:
    kind = "application/pdf" if name.endswith(".pdf") else CONTENT_TYPES["xlsx"]
    return HttpResponse(content, content_type=kind, headers=saved_as(name))
