"""One message for each holder whom a change of the calendar concerns."""

import json
from collections.abc import Sequence

from django.core.serializers.json import DjangoJSONEncoder
from django.db import connection

from funds.models import Fund
from registry.inbox.telling import REACHABLE, tell_all
from registry.models import CalendarRevision
from registry.rare.closures import Move

TOLD = f"""
    SELECT holder.number, %(key)s::text, 'calendar', %(days)s::jsonb || jsonb_build_object(
        'moves', jsonb_agg(%(moves)s::jsonb -> place ORDER BY place))
    FROM (SELECT DISTINCT account, place FROM (CONCERNED) found) concerned
    JOIN registry_account holder ON holder.number = concerned.account WHERE {REACHABLE} GROUP BY holder.number"""


def tell_holders(revision: CalendarRevision, moves: Sequence[Move]) -> None:
    names = dict(Fund.objects.values_list("code", "short_name"))
    selects: list[str] = []
    facts: list[dict[str, object]] = []
    for move in moves:
        if move.holders is not None:
            sql = connection.ops.compose_sql(*move.holders.query.sql_with_params())  # type: ignore[attr-defined]
            selects.append(
                f'SELECT account COLLATE "C" AS account, {len(facts)} AS place FROM ({sql}) listed (account)'
            )
            dates = {"before": move.before, "after": move.after}
            facts.append({"what": move.what, "fund": names.get(move.fund, ""), **dates, "rejects": move.rejects})
    if selects:
        days = {"closed": revision.closed, "opened": revision.opened}
        given = {name: json.dumps(value, cls=DjangoJSONEncoder) for name, value in (("days", days), ("moves", facts))}
        query = TOLD.replace("CONCERNED", " UNION ALL ".join(selects).replace("%", "%%"))
        tell_all(query, {"key": f"calendar:{revision.pk}", **given}, revision.made_on)
