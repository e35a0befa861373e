"""What the nightly verifications found. Nothing here writes."""

from datetime import timedelta

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from core import clock
from core.roles import READERS
from registry.models import Verification
from registry.verify import Difference
from web.access import allow
from web.paging import paginate

NIGHTS_A_PAGE = 30
OVERDUE_AFTER = timedelta(hours=36)


def last_verification() -> Verification | None:
    return Verification.objects.order_by("finished_at").last()


@allow(*READERS)
@require_safe
def verifications(request: HttpRequest) -> HttpResponse:
    last = last_verification()
    page = paginate(request, Verification.objects.all(), ("-id",), size=NIGHTS_A_PAGE)
    context = {
        "last": last,
        "is_overdue": last and clock.wall_time() - last.finished_at > OVERDUE_AFTER,
        "page": page,
        "nights": [(each, [str(Difference(**found)) for found in each.differences]) for each in page.rows],
    }
    return render(request, "console/oversight/verifications.html", context)
