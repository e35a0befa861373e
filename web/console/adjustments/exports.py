from collections.abc import Iterable

from django.http import HttpRequest, StreamingHttpResponse
from django.utils.translation import gettext as _

from registry.adjustments import Line
from web.exports import export


def export_lines(request: HttpRequest, name: str, lines: Iterable[Line]) -> StreamingHttpResponse:
    """What a page with `<c-adjustment-preview>` answers to `wants_export`."""
    columns = [_("Account"), _("Distributor"), _("Class"), _("Change in shares"), _("Change in accrued income")]
    return export(
        request, name, [*columns, _("Cash owed to holders")], (line[:6] for line in lines if not line.is_empty)
    )
