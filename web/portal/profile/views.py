"""The holder's own details."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from core.roles import Role
from web.access import allow
from web.portal.common import own_account


@allow(Role.INVESTOR)
@require_safe
def profile(request: HttpRequest) -> HttpResponse:
    return render(request, "portal/profile/profile.html", {"account": own_account(request)})
