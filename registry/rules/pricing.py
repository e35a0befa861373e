"""Fees, amounts and shares. Quotes, runs and explanations all come through here."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from core.money import ONE, ZERO, r2
from funds.terms import PAR, EntryFee, ExitFee
from registry.rules.day import Dealing, Rounding
from registry.rules.orders import Price
from registry.rules.register import Lot

NO_ENTRY_FEE = EntryFee(ZERO, ZERO)
NO_EXIT_FEE = ExitFee(0, ZERO, ONE)


def entry_tier(tiers: Sequence[EntryFee], amount: Decimal) -> EntryFee:
    found = NO_ENTRY_FEE
    for tier in tiers:
        if amount < tier.from_amount:
            break
        found = tier
    return found


def exit_tier(tiers: Sequence[ExitFee], days_held: int) -> ExitFee:
    found = NO_EXIT_FEE
    for tier in tiers:
        if days_held < tier.from_days:
            break
        found = tier
    return found


def net_of_fee(amount: Decimal, tier: EntryFee, discount: Decimal) -> Decimal:
    if tier.fixed is not None:
        return max(amount - tier.fixed, ZERO)
    return r2(amount / (ONE + tier.rate * discount)) if tier.rate else amount


def price_purchase(
    amount: Decimal, tiers: Sequence[EntryFee], discount: Decimal, nav: Decimal, round_shares: Rounding = r2
) -> Price:
    """The fee comes out of the amount, and the rest buys shares."""
    # The net amount is rounded first: the prospectus's examples come out wrong otherwise.
    net = net_of_fee(amount, entry_tier(tiers, amount), discount)
    return Price(nav, round_shares(net / nav), amount, amount - net, net)


def price_subscription(
    amount: Decimal, tiers: Sequence[EntryFee], discount: Decimal, interest: Decimal, par: Decimal = PAR
) -> Price:
    net = net_of_fee(amount, entry_tier(tiers, amount), discount)
    return Price(par, r2((net + interest) / par), amount, amount - net, net, income=interest)


@dataclass(slots=True)
class LotCharge:
    """What leaving one lot costs."""

    lot: Lot
    shares: Decimal
    days_held: int
    tier: ExitFee
    fee: Decimal
    fee_to_fund: Decimal


def charge_lots(
    taken: Iterable[tuple[Lot, Decimal]], tiers: Sequence[ExitFee], nav: Decimal, confirmed_on: date
) -> list[LotCharge]:
    charges = []
    for lot, shares in taken:
        days_held = (confirmed_on - lot.started_on).days
        tier = exit_tier(tiers, days_held)
        fee = r2(r2(shares * nav) * tier.rate) if tier.rate else ZERO
        charges.append(LotCharge(lot, shares, days_held, tier, fee, r2(fee * tier.to_fund) if fee else ZERO))
    return charges


def price_outflow(
    charges: Iterable[LotCharge],
    nav: Decimal,
    accrued: Decimal = ZERO,
    conversion: tuple[Dealing, Dealing, Decimal] | None = None,
) -> Price:
    """A redemption, or with (source, target, discount) a conversion. `accrued` is the income that it settles."""
    shares = fee = fee_to_fund = ZERO
    for charge in charges:
        shares += charge.shares
        if charge.fee:
            fee += charge.fee
            fee_to_fund += charge.fee_to_fund
    amount = r2(shares * nav)
    top_up = to_shares = None
    if conversion:
        source, target, discount = conversion
        entry_fees = [conversion_entry_fee(amount, fee, each.terms.purchase_fee, discount) for each in (source, target)]
        top_up = max(min(entry_fees[1] - entry_fees[0], amount - fee), ZERO)
        fee += top_up
    # A loss is settled only until nothing is left to pay.
    income = max(accrued, fee - amount) if accrued else ZERO
    net = amount - fee + income
    if conversion:
        to_shares = target.round_shares(net / target.nav())
    return Price(nav, shares, amount, fee, net, income, fee_to_fund, top_up, to_shares)


def conversion_entry_fee(amount: Decimal, exit_fee: Decimal, tiers: Sequence[EntryFee], discount: Decimal) -> Decimal:
    tier = entry_tier(tiers, amount)
    if tier.fixed is not None:
        return tier.fixed
    rate = tier.rate * discount
    return r2((amount - exit_fee) * rate / (ONE + rate))
