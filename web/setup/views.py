from django.contrib import messages
from django.contrib.auth import login
from django.forms import BaseForm
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.crypto import constant_time_compare
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters

from registry.models import Registrar
from web.access import public
from web.errors import refusals_on
from web.setup import needs_setup, setup_token
from web.setup.forms import AdminForm, RegistrarForm, StaffFormSet, TermsForm
from web.setup.operations import FirstStaff, set_up
from web.sign_in import record_sign_in


@public
@never_cache
@sensitive_post_parameters()
def setup(request: HttpRequest, token: str) -> HttpResponse:
    if not constant_time_compare(token, setup_token()) or not needs_setup():
        raise Http404
    data = request.POST if request.method == "POST" else None
    admin = AdminForm(data, prefix="admin")
    staff = StaffFormSet(data, prefix="staff")
    terms = TermsForm(data, request.FILES or None, prefix="terms")
    # A register kept from a replay has its registrar already.
    registrar = None if Registrar.objects.exists() else RegistrarForm(data, prefix="registrar")
    forms: list[BaseForm] = [admin, terms, *([registrar] if registrar else [])]

    if staff.is_valid() and all(form.is_valid() for form in forms):
        with refusals_on(admin):
            user = set_up(
                admin.cleaned_data["username"],
                admin.cleaned_data["password"],
                staff=[FirstStaff(**row) for row in staff.cleaned_data if row],
                registrar=registrar.cleaned_data if registrar else None,
                terms=[(file.name, file.read()) for file in terms.cleaned_data["uploads"]],
            )
            login(request, user, "django.contrib.auth.backends.ModelBackend")
            record_sign_in(request)
            messages.success(request, _("The register is set up, and you are signed in as its admin."))
            return redirect("console:staff")
    return render(request, "site/setup.html", {"admin": admin, "registrar": registrar, "staff": staff, "terms": terms})
