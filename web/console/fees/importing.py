"""Uploading the manager's net assets."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_http_methods

from core import clock
from core.roles import Role
from custody.fees.importing import Imported, columns, import_net_assets
from web.access import allow, user_of
from web.console.nav_import.forms import UploadForm
from web.errors import refusals_on
from web.exports import download, wants_export


class NetAssetsForm(UploadForm):
    content = None  # type: ignore[assignment]
    replace = forms.BooleanField(label=gettext_lazy("Replace stored figures, in closed months too"), required=False)


@allow(Role.OPERATOR)
@require_http_methods(["GET", "HEAD", "POST"])
def upload(request: HttpRequest) -> HttpResponseBase:
    if wants_export(request):
        return download(request, "net-assets", [column.name for column in columns()], [])
    form = NetAssetsForm(request.POST, request.FILES) if request.method == "POST" else NetAssetsForm()
    if form.is_valid():
        with refusals_on(form):
            file, replace = form.cleaned_data["file"], form.cleaned_data["replace"]
            _tell(request, import_net_assets(file.file, file.name, user_of(request), clock.today(), replace=replace))
            return redirect("console:fees")
    return render(request, "console/fees/import.html", {"form": form})


def _tell(request: HttpRequest, done: Imported) -> None:
    messages.success(request, _("Rows added: %(added)s. Changed: %(changed)s. As before: %(same)s.") % done._asdict())
    if done.ignored_columns:
        messages.warning(request, _("These columns were not read: %s.") % ", ".join(done.ignored_columns))
    if done.to_correct:
        text = _("The fees of these closed months have changed, and their bills have not: %s.")
        messages.warning(request, text % ", ".join(done.to_correct))
