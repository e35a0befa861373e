"""The audit trail's page. Nothing here writes."""

from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from core.roles import READERS
from web.access import allow
from web.console.oversight.forms import AuditFilter
from web.console.oversight.particulars import particulars
from web.exports import export, wants_export
from web.paging import paginate
from web.templatetags.figures import moment

EVENTS_A_PAGE = 50
NEWEST_FIRST = ("-happened_at", "-id")


@allow(*READERS)
@require_safe
def trail(request: HttpRequest) -> HttpResponseBase:
    filters = AuditFilter(request.GET)
    events = filters.events()
    if wants_export(request):
        columns = [_("Time"), _("User name"), _("Action"), _("Subject"), _("Particulars"), _("Approval")]
        rows = (
            (moment(event.happened_at), event.username, _(event.action), event.subject, *particulars(event))
            for event in events.order_by(*NEWEST_FIRST).iterator()
        )
        return export(request, "audit-trail", columns, rows)
    page = paginate(request, events, NEWEST_FIRST, size=EVENTS_A_PAGE)
    listed = [(event, _(event.action), *particulars(event)) for event in page.rows]
    return render(request, "console/oversight/trail.html", {"filters": filters, "page": page, "events": listed})
