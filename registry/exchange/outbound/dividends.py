"""06: the dividends whose record date is the run's trade date."""

import json
from collections.abc import Iterator
from decimal import Decimal

from django.db.models import Sum

from funds.models import DividendPlan, Nav
from registry.choices import DividendMethod
from registry.exchange.outbound.holders import OF_POSITION
from registry.exchange.outbound.pieces import ids_by_kind, in_run
from registry.exchange.outbound.records import METHOD_CODES, Addressee, Records, Series, selected
from registry.exchange.return_codes import SUCCESS
from registry.models import FreezeGain

WITH_POSITION = "registry_dividend d JOIN registry_position p ON p.id = d.position_id"
PAID = f"SELECT p.distributor_id, d.id, p.share_class_id, d.method FROM {WITH_POSITION} WHERE {in_run('d')}"
HELD = "coalesce((%(held)s::jsonb ->> p.id::text)::numeric, 0)"
COLUMNS = {
    "TASerialNO": Series.DIVIDEND.serial_sql("d.id"),
    **OF_POSITION,
    "BasisforCalculatingDividend": "d.shares",
    "DividendAmount": "d.cash",
}
IN_CASH = {"ConfirmedAmount": f"d.cash - {HELD}", "FrozenBalance": HELD}
IN_SHARES = {"VolOfDividendforReinvestment": "d.reinvested", "FrozenSharesforReinvest": HELD}


def dividends(to: Addressee) -> Iterator[Records]:
    kinds, day = ids_by_kind(to, PAID, "share_class_id, method"), to.run.trade_date
    plans = {plan.share_class_id: plan for plan in DividendPlan.objects.filter(record_on=day)}
    navs = dict(Nav.objects.filter(day=day, share_class__in=plans).values_list("share_class", "nav"))
    for (share_class, method), pieces in sorted(kinds.items()):
        plan, is_cash = plans[share_class], method == DividendMethod.CASH
        amount, unit = per_unit(plan.per_10_shares)
        same = {
            "BusinessCode": "143",
            "ReturnCode": SUCCESS,
            "DividendType": "0",
            "DefDividendMethod": METHOD_CODES[method],
            "RegistrationDate": day,
            "XRDate": day,
            "DividentDate": plan.paid_on or to.run.confirmed_on,
            "DividendPerUnit": amount,
            "DrawBonusUnit": unit,
            **({} if is_cash else {"NAV": to.nav(navs[share_class])}),
        }
        held = _held(to, share_class, "cash" if is_cash else "shares")
        yield selected(
            to,
            same,
            COLUMNS | (IN_CASH if is_cash else IN_SHARES),
            f"{WITH_POSITION} WHERE d.id = ANY (%(ids)s::bigint[])",
            [{**piece, "held": held} for piece in pieces],
        )


def per_unit(per_10_shares: Decimal) -> tuple[Decimal, Decimal]:
    """The amount, and the shares that it is for: ten, or as many more as make two decimals exact."""
    amount, unit = per_10_shares, Decimal(10)
    while amount != round(amount, 2):
        amount, unit = amount * 10, unit * 10
    return round(amount, 2), unit


def _held(to: Addressee, share_class: str, figure: str) -> str:
    """As JSON, by position: the part of its dividend that freezes keep."""
    gains = FreezeGain.with_drafts.of(to.run.pk).filter(
        position__distributor=to.code, position__share_class=share_class
    )
    return json.dumps({key: str(total) for key, total in gains.values_list("position").annotate(Sum(figure))})
