"""One transfer, opened into its lines and the confirmations behind them."""

from collections.abc import Iterator, Sequence
from typing import Any

from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from core import clock
from custody.instructions.seeing import latest_for
from custody.models import PaymentInstruction
from custody.settlement.reading import SEE_ALL, Line, lines_of, settlements_for, transfers_on
from web.access import allow, user_of
from web.console.settlement.views import VISITORS
from web.exports import export, wants_export
from web.paging import paginate

ROWS_A_PAGE = 50


@allow(*VISITORS)
@require_safe
def transfer(request: HttpRequest, settlement_id: int) -> HttpResponseBase:
    settlement = get_object_or_404(settlements_for(user_of(request)), pk=settlement_id)
    lines = lines_of(settlement)
    if wants_export(request):
        columns = [_("Trade date"), _("Kind of cash"), _("Account"), _("Class code"), _("Distributor")]
        columns += [_("Application id"), _("Receives or pays (yuan)")]
        name = f"{_('Settlement')} {settlement.day} {settlement.fund_id or settlement.distributor_id}"
        return export(request, name, columns, _cells(lines))
    shown = next((line for line in lines if request.GET.get("line", line.key) == line.key), None)
    if not shown:
        raise Http404
    page = None
    if shown.flow:
        rows, matching = shown.rows()
        page = paginate(request, rows, ["id"], size=ROWS_A_PAGE, matching=matching)
    [standing] = transfers_on(settlement.day, [settlement], clock.now())
    context: dict[str, Any] = {
        "settlement": settlement,
        "transfer": standing,
        "lines": lines,
        "shown": shown,
        "page": page,
        "sees_adjustments": user_of(request).has_role(*SEE_ALL),
    }
    context["instructions"] = latest_for(user_of(request), PaymentInstruction.TRANSFERS, [settlement.pk])
    return render(request, "console/settlement/transfer.html", context)


def _cells(lines: Sequence[Line]) -> Iterator[list[Any]]:
    for line in lines:
        head = [line.first.trade_date, line.first.get_kind_display()]
        if not line.flow:
            for item in line.items:
                yield [*head, "", item.share_class_id, item.distributor_id, item.source, -item.amount]
            continue
        rows, matching = line.rows()
        names = ["holder", "class_code", "seller", "serial", "received"]
        for row in rows.filter(matching).order_by("id").values_list(*names).iterator():
            yield [*head, *row]
