"""How a confirmation came about. Every result comes from `registry.rules.pricing`, under the terms of its day."""

from dataclasses import asdict
from decimal import Decimal

from django.utils.translation import gettext as _

from core.money import ONE, ZERO
from funds.terms import EntryFee
from registry.choices import Business, EntryKind
from registry.clearing.inputs import read_inputs
from registry.models import Application, Confirmation, Decision, Entry, Run
from registry.review.large import payment_due
from registry.review.reasons import in_plain_words
from registry.review.steps import LotWorking, Working, formula, written
from registry.rules import pricing
from registry.rules.day import Day, Dealing, MissingNav
from registry.rules.orders import Price
from registry.rules.register import Lot


def working_of(confirmation: Confirmation) -> Working:
    """For a confirmation of any run, in the active language. It tells nothing of any other holder."""
    trade_date = Run.objects.values_list("trade_date", flat=True).get(pk=confirmation.posting_id)
    inputs = read_inputs(trade_date)
    working = Working(in_plain_words(confirmation, inputs))
    if confirmation.nav is None or confirmation.amount is None:
        return working
    application, dealing = confirmation.application, inputs.day.classes[confirmation.share_class]
    try:
        if confirmation.type in (Business.PURCHASE, Business.SUBSCRIBE):
            price = _buy(working, application, confirmation.amount, dealing, confirmation.nav)
        else:
            price = _sell(working, confirmation, inputs.day, confirmation.nav)
    except MissingNav:
        return Working(working.notes, agrees=False)
    if price.net and confirmation.type in (Business.REDEEM, Business.FORCED_REDEEM):
        decided = Decision.objects.filter(fund=dealing.fund.code, trade_date=trade_date)
        decision = decided.filter(fund__large_days__run=confirmation.posting_id).first()
        due_on = payment_due(trade_date, decision.payment_delay if decision else 0, inputs.calendar)
        working.notes.append(_("The money is due by %(day)s.") % {"day": due_on})
    working.compare_with(confirmation, asdict(price))
    return working


def _buy(working: Working, application: Application, amount: Decimal, dealing: Dealing, nav: Decimal) -> Price:
    discount, interest = application.discount, application.interest or ZERO
    if application.type == Business.SUBSCRIBE:
        tiers = dealing.terms.subscription_fee
        price = pricing.price_subscription(amount, tiers, discount, interest, dealing.terms.par)
    else:
        tiers = dealing.terms.purchase_fee
        price = pricing.price_purchase(amount, tiers, discount, nav, dealing.round_shares)
    tier, label = pricing.entry_tier(tiers, amount), _("Net amount invested")
    if tier.fixed is not None:
        pattern = "{figure} − {figure}" if price.net else "max({figure} − {figure}, 0)"
        working.add(label, pattern, amount, tier.fixed, result=price.net, remark=_tier_in_words(tier, discount))
    elif tier.rate:
        rate, factors = _discounted(tier, discount)
        pattern = f"{{figure}} ÷ (1 + {rate})"
        working.add(label, pattern, amount, *factors, result=price.net, remark=_tier_in_words(tier, discount))
    else:
        working.add(label, "", result=price.net, remark=_("No fee applies"))
    working.add(_("Fee"), "{figure} − {figure}", amount, price.net, result=price.fee)
    if application.type == Business.SUBSCRIBE:
        pattern, remark = "({figure} + {figure}) ÷ {nav}", _("With the interest of the offering, at par")
        working.add(_("Shares confirmed"), pattern, price.net, interest, price.nav, result=price.shares, remark=remark)
    else:
        working.add_shares(_("Shares confirmed"), price.net, dealing, nav, result=price.shares)
    return price


def _discounted(tier: EntryFee, discount: Decimal) -> tuple[str, list[Decimal]]:
    return ("{rate}", [tier.rate]) if discount == ONE else ("{rate} × {plain}", [tier.rate, discount])


def _tier_in_words(tier: EntryFee, discount: Decimal) -> str:
    start = {"amount": written(tier.from_amount)}
    if tier.fixed is not None:
        return _("The fixed fee from ¥%(amount)s") % start
    rate = _("The rate from ¥%(amount)s") % start if tier.from_amount else _("The rate of the first tier")
    return rate if discount == ONE else _("%(rate)s, times the distributor's discount") % {"rate": rate}


def _sell(working: Working, confirmation: Confirmation, day: Day, nav: Decimal) -> Price:
    application, source = confirmation.application, day.classes[confirmation.share_class]
    target = day.classes[application.to_class] if confirmation.type == Business.CONVERT else None
    taken = _lots_taken(confirmation)
    charges = pricing.charge_lots(taken, source.terms.redemption_fee, nav, confirmation.confirmed_on)
    conversion = (source, target, application.discount) if target else None
    price = pricing.price_outflow(charges, nav, confirmation.income or ZERO, conversion)

    working.lots = [
        LotWorking(
            each,
            formula("[{figure} × {nav}] × {rate}", each.shares, nav, each.tier.rate) if each.tier.rate else [],
            formula("{figure} × {rate}", each.fee, each.tier.to_fund) if each.fee else [],
        )
        for each in charges
    ]
    exit_fee = price.fee - (price.top_up or ZERO)
    working.add(_("Value of the shares"), "{figure} × {nav}", price.shares, nav, result=price.amount)
    working.add_sum(_("Redemption fee"), [each.fee for each in charges], result=exit_fee)
    if exit_fee:
        parts = [each.fee_to_fund for each in charges]
        working.add_sum(_("Of which the fund keeps"), parts, result=price.fee_to_fund or ZERO)
    if conversion:
        _top_up(working, price, exit_fee, *conversion)

    pattern, values, remark = "{figure} − {figure}", [price.amount, price.fee], ""
    if price.income:
        pattern += " + {figure}" if price.income > 0 else " − {figure}"
        values, remark = [*values, abs(price.income)], _("With the income that the emptied position had accrued")
        if source.terms.is_exchange_class:
            remark = _("With the same part of the accrued income as of the shares held")
    label = _("Net amount converted") if target else _("Net amount paid")
    working.add(label, pattern, *values, result=price.net, remark=remark)
    if target:
        working.add_shares(_("Shares converted in"), price.net, target, target.nav(), result=price.to_shares or ZERO)
    return price


def _top_up(
    working: Working, price: Price, exit_fee: Decimal, source: Dealing, target: Dealing, discount: Decimal
) -> None:
    fees = []
    for dealing in (target, source):
        label = _("Purchase fee of class %(code)s") % {"code": dealing.code}
        tiers = dealing.terms.purchase_fee
        tier = pricing.entry_tier(tiers, price.amount)
        fees.append(pricing.conversion_entry_fee(price.amount, exit_fee, tiers, discount))
        if tier.fixed is None and tier.rate:
            rate, factors = _discounted(tier, discount)
            pattern, values = (
                f"({{figure}} − {{figure}}) × {rate} ÷ (1 + {rate})",
                [price.amount, exit_fee, *factors * 2],
            )
            working.add(label, pattern, *values, result=fees[-1], remark=_tier_in_words(tier, discount))
        else:
            working.add(
                label, "", result=fees[-1], remark=_tier_in_words(tier, discount) if tier.fixed else _("No fee applies")
            )
    top_up = price.top_up or ZERO
    if top_up < fees[0] - fees[1]:
        remark = _("No more than is left")
        working.add(_("Top-up fee"), "{figure} − {figure}", price.amount, exit_fee, result=top_up, remark=remark)
    else:
        working.add(_("Top-up fee"), "max({figure} − {figure}, 0)", *fees, result=top_up)
    working.add(_("Fee"), "{figure} + {figure}", exit_fee, top_up, result=price.fee)


def _lots_taken(confirmation: Confirmation) -> list[tuple[Lot, Decimal]]:
    entries = Entry.with_drafts.filter(
        position__account=confirmation.account,
        position__distributor=confirmation.application.distributor_id,
        position__share_class=confirmation.share_class,
        posting=confirmation.posting_id,
        application=confirmation.application_id,
        kind=EntryKind.CONVERT_OUT if confirmation.type == Business.CONVERT else confirmation.type,
    )
    return [
        (Lot(each.lot_id, -each.shares, each.started_on, each.registered_on, each.holding_ends_on), -each.shares)
        for each in entries.order_by("id")
    ]
