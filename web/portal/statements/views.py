from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_safe

from core import clock
from core.roles import Role
from registry.models import Confirmation
from registry.statements import certificates
from web.access import allow
from web.exports import wants_export
from web.portal.common import RELEASED, own_account, trade_date_now
from web.statements import attachment, chosen_statement, page_context, statement_file


@allow(Role.INVESTOR)
@require_safe
def statements(request: HttpRequest) -> HttpResponse:
    form, statement = chosen_statement(request, own_account(request).number)
    if statement and wants_export(request):
        return statement_file(statement, request.GET["export"])
    return render(request, "portal/statements/page.html", page_context(form, statement))


@allow(Role.INVESTOR)
@require_safe
def confirmation_pdf(request: HttpRequest, confirmation_id: int) -> HttpResponse:
    holder = own_account(request)
    own = Confirmation.objects.filter(RELEASED, account=holder.number).select_related("application__distributor")
    confirmation = get_object_or_404(own, pk=confirmation_id)
    name = f"confirmation-{confirmation.confirmed_on}-{confirmation.application_id}.pdf"
    return attachment(certificates.confirmation_pdf(confirmation, holder), name)


@allow(Role.INVESTOR)
@require_safe
def account_confirmation_pdf(request: HttpRequest) -> HttpResponse:
    content = certificates.account_confirmation_pdf(own_account(request), clock.today())
    return attachment(content, "account-confirmation.pdf")


@allow(Role.INVESTOR)
@require_safe
def proof_of_holdings_pdf(request: HttpRequest) -> HttpResponse:
    today = clock.today()
    content = certificates.proof_of_holdings_pdf(own_account(request), today, trade_date_now())
    return attachment(content, f"proof-of-holdings-{today}.pdf")
