"""The custodian keys its own figures without seeing the manager's."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from core.roles import Role
from registry.navs.desk import classes_in_custody, still_to_key, to_key
from registry.navs.verifying import key_blind
from web.access import allow, user_of
from web.console.navs.desk import takes_a_form
from web.console.navs.forms import BlindForm
from web.errors import refusals_on

AT_A_TIME = 100


@allow(Role.CUSTODIAN)
@takes_a_form
def blind(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    classes = classes_in_custody(user).in_bulk()
    figures, waiting = to_key(classes, user, AT_A_TIME)
    if request.method != "POST":
        form = BlindForm(figures)
    else:
        figures = still_to_key(classes, user, request.POST)
        form = BlindForm(figures, request.POST)
    if form.is_valid():
        with refusals_on(form):
            typed = {(each.share_class, each.day): text for each in figures if (text := form.cleaned_data[each.key])}
            keyed = key_blind(typed, user, form.cleaned_data)
            if keyed.agreed:
                messages.success(request, _("Figures verified: %(count)s.") % {"count": keyed.agreed})
            if keyed.disputed:
                message = _("Figures that differ from the manager’s: %(count)s. Both sides now see both.")
                messages.warning(request, message % {"count": keyed.disputed})
            if not typed:
                messages.info(request, _("Nothing was keyed that still waits."))
            return redirect("console:nav-desk")
    rows = [
        (each, form[each.key], [(stated.label, form[name]) for name, stated in each.stated_by_field().items()])
        for each in figures
    ]
    context = {"form": form, "rows": rows, "more": waiting - len(figures)}
    return render(request, "console/navs/blind.html", context)
