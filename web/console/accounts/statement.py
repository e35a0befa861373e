from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext_noop
from django.views.decorators.http import require_safe

from core import audit
from core.roles import READERS
from web.access import allow, user_of
from web.console.accounts.common import account_or_404
from web.exports import wants_export
from web.statements import chosen_statement, page_context, statement_file


@allow(*READERS)
@require_safe
def account_statement(request: HttpRequest, number: str) -> HttpResponse:
    """The very statement that the holder gets."""
    holder = account_or_404(number)
    form, statement = chosen_statement(request, holder.number)
    if statement and wants_export(request):
        response = statement_file(statement, request.GET["export"])
        audit.record(user_of(request), gettext_noop("Exported a statement"), number, address=request.get_full_path())
        return response
    return render(request, "console/accounts/statement.html", {"account": holder, **page_context(form, statement)})
