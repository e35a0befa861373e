"""Every adjustment that has been posted, whatever its cause."""

from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_safe

from core.roles import READERS
from registry.adjustments import lines_of, preview
from registry.models import Adjustment
from web.access import allow
from web.console.adjustments.exports import export_lines
from web.exports import wants_export
from web.paging import paginate

ADJUSTMENTS_A_PAGE = 50


@allow(*READERS)
@require_safe
def adjustments(request: HttpRequest) -> HttpResponse:
    page = paginate(request, Adjustment.objects.select_related("fund"), ("-posting_id",), size=ADJUSTMENTS_A_PAGE)
    return render(request, "console/adjustments/list.html", {"page": page})


@allow(*READERS)
@require_safe
def adjustment(request: HttpRequest, pk: int) -> HttpResponseBase:
    found = get_object_or_404(Adjustment.objects.select_related("fund", "posting"), pk=pk)
    if wants_export(request):
        return export_lines(request, f"adjustment-{found.pk}", lines_of(found))
    context = {"adjustment": found, "preview": preview(lines_of(found))}
    return render(request, "console/adjustments/adjustment.html", context)
