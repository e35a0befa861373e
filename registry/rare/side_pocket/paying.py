"""Paying out what a side pocket's assets were sold for, and closing the pocket."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.db.models import F, Sum
from django.utils.translation import gettext as _

from core.money import ZERO, apportion, r2
from core.problems import BadInput, Problem, Refused
from registry.adjustments import Line, adjustment_day, first_pay_day, pay_day_fault, post_adjustment, pro_rata
from registry.locks import lock_register
from registry.models import Adjustment, Disposal, SideClass, SidePocket
from registry.rare.side_pocket.classes import codes_of, frozen_accounts, held_in
from registry.submissions import figure_fault


@dataclass
class Sale:
    pocket: int
    sold: str
    disposed_on: date
    proceeds: Decimal
    costs: Decimal
    pays_on: date

    @property
    def net(self) -> Decimal:
        return self.proceeds - self.costs


def live_pocket(pocket_id: int) -> SidePocket:
    pocket = SidePocket.objects.select_related("fund").filter(pk=pocket_id, closed_on=None).first()
    if pocket is None:
        raise Refused(_("This side pocket is not open."))
    return pocket


def paid_so_far(pocket: SidePocket) -> Decimal:
    paid: Decimal = pocket.disposals.aggregate(paid=Sum(F("proceeds") - F("costs"), default=ZERO))["paid"]
    return paid


def by_class(pocket: SidePocket, total: Decimal) -> dict[SideClass, Decimal]:
    """A share of a class with a higher NAV gave up more of the assets, and so gets more of the money."""
    classes = list(pocket.classes.select_related("share_class__fund"))
    return dict(zip(classes, apportion(total, [each.net_assets for each in classes]), strict=True))


def check_sale(sale: Sale, today: date) -> SidePocket:
    pocket = live_pocket(sale.pocket)
    if problems := list(_problems(sale, pocket, today)):
        raise BadInput(problems)
    return pocket


def _problems(sale: Sale, pocket: SidePocket, today: date) -> Iterator[Problem]:
    if not sale.sold.strip():
        yield Problem(_("The notice has to state this."), field="sold")
    if not pocket.opened_on <= sale.disposed_on <= today:
        cause = _("Choose a day from %(day)s, when the side pocket was opened, up to today.")
        yield Problem(cause % {"day": pocket.opened_on}, field="disposed_on")
    if fault := figure_fault(sale.proceeds):
        yield Problem(fault, field="proceeds")
    elif not ZERO <= sale.costs < sale.proceeds or sale.costs != r2(sale.costs):
        yield Problem(_("Costs come out of the proceeds: give them to the fen, and below those."), field="costs")
    if fault := pay_day_fault(sale.pays_on, max(today, first_pay_day())):
        yield Problem(fault, field="pays_on")


def payments(pocket: SidePocket, total: Decimal) -> list[Line]:
    lines = []
    for side, part in by_class(pocket, total).items():
        held = held_in([side.pk])
        lines += [Line(*key, cash=cash, facts={"held": held[key]}) for key, cash in pro_rata(part, held).items()]
    return lines


@transaction.atomic
def pay_disposal(sale: Sale, today: date) -> Disposal:
    """Holders keep their side shares, which stand for whatever is left."""
    lock_register()
    pocket, day = check_sale(sale, today), adjustment_day()
    disposal = pocket.disposals.create(
        number=pocket.disposals.count() + 1,
        sold=sale.sold,
        disposed_on=sale.disposed_on,
        proceeds=sale.proceeds,
        costs=sale.costs,
        dated_on=day,
        pays_on=sale.pays_on,
    )
    post_adjustment(
        Adjustment.Cause.SIDE_POCKET_PAID,
        pocket.fund_id,
        _source(disposal),
        day,
        payments(pocket, sale.net),
        pays_on=sale.pays_on,
        facts={"disposed_on": sale.disposed_on, "net": sale.net},
    )
    return disposal


def _source(disposal: Disposal) -> str:
    return f"{disposal.pocket_id}:{disposal.number}"


def disposals_of(pocket: SidePocket) -> list[tuple[Disposal, int]]:
    """Each with the id of the adjustment that paid it."""
    paid = pocket.fund.adjustments.filter(cause=Adjustment.Cause.SIDE_POCKET_PAID)
    ids = dict(paid.values_list("source", "pk"))
    return [(each, ids[_source(each)]) for each in pocket.disposals.all()]


def check_closing(pocket_id: int) -> SidePocket:
    pocket = live_pocket(pocket_id)
    if frozen := frozen_accounts(codes_of(pocket), adjustment_day()):
        cause = _("Side shares of account %(account)s are frozen or pledged. Have that lifted first.")
        raise Refused(cause % {"account": frozen[0]})
    return pocket


def cancellations(pocket: SidePocket) -> list[Line]:
    return [Line(*key, shares=-shares) for key, shares in held_in(codes_of(pocket)).items()]


@transaction.atomic
def close_side_pocket(pocket_id: int) -> None:
    """Cancel the side shares, for no money. Nothing can be paid afterwards."""
    lock_register()
    pocket, day = check_closing(pocket_id), adjustment_day()
    post_adjustment(Adjustment.Cause.SIDE_POCKET_CLOSED, pocket.fund_id, str(pocket.pk), day, cancellations(pocket))
    pocket.closed_on = day
    pocket.save(update_fields=["closed_on"])
