"""Moving shares to another distributor or another account. A transfer is a posting of its own, made at once."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.db.models import F, Sum
from django.utils.translation import gettext as _

from core.money import ZERO
from core.problems import BadInput, Problem, Refused
from funds.models import ShareClass
from funds.operations import load_calendar, terms_on
from registry import ledger
from registry.accounts import live_account
from registry.choices import EntryKind
from registry.freezes import account_is_frozen, figures_of, frozen_shares, position_of, standing_freezes
from registry.holdings import deferrals_of, unreleased_runs
from registry.locks import lock_register
from registry.models import Accrual, Distributor, Entry, Freeze, Position, Posting, Transfer
from registry.models.postings import row_ids
from registry.registrar import next_trade_date
from registry.rules.register import Lot, first_in_first_out
from registry.submissions import figure_fault


@dataclass(frozen=True)
class TransferOrder:
    kind: str
    account: str
    distributor: str
    share_class: str
    shares: Decimal
    to_account: str
    to_distributor: str
    evidence: str = ""
    freeze: int | None = None  # The freeze whose authority orders it.


@transaction.atomic
def transfer_shares(order: TransferOrder) -> Transfer:
    """Dated the next trade date to clear, and ahead of that day's applications."""
    lock_register()
    _check_form(order)
    if run := unreleased_runs().first():
        cause = _("The run of %(day)s is posted but not released. Release it first: a transfer would bar its undo.")
        raise Refused(cause % {"day": run.trade_date})
    day = next_trade_date(load_calendar())
    source = position_of(order.account, order.distributor, order.share_class)
    _check_receiver(order, day)
    unfrozen = _check_shares(order, source, day)
    stored = source.lots.order_by("started_on", "id")
    lots = [Lot(lot.id, lot.shares, lot.started_on, lot.registered_on, lot.holding_ends_on) for lot in stored]
    # A freeze goes before deferred redemptions, and so does its authority's order.
    if order.freeze is None:
        _check_deferred(order, lots, unfrozen, day)
    return _post(order, source, first_in_first_out(lots, order.shares, None), day)


def _check_form(order: TransferOrder) -> None:
    faults = {"shares": figure_fault(order.shares)}
    is_custody = order.kind == Transfer.Kind.CUSTODY
    if order.kind not in Transfer.Kind.values:
        faults["kind"] = _("it must be one of: %(choices)s") % {"choices": ", ".join(Transfer.Kind.values)}
    elif is_custody and order.to_account != order.account:
        faults["to_account"] = _("a custody transfer stays in the same account")
    elif is_custody and order.to_distributor == order.distributor:
        faults["to_distributor"] = _("a custody transfer goes to another distributor")
    elif not is_custody and order.to_account == order.account:
        faults["to_account"] = _("this kind of transfer goes to another account")
    if not order.evidence.strip() and (order.freeze or not is_custody):
        faults["evidence"] = _("name the documents that are on file")
    if problems := [Problem(cause, field=field) for field, cause in faults.items() if cause]:
        raise BadInput(problems)


def _check_receiver(order: TransferOrder, day: date) -> None:
    distributor = Distributor.objects.filter(code=order.to_distributor).first()
    if distributor is None:
        raise _fault("to_distributor", _("there is no distributor %(code)s") % {"code": order.to_distributor})
    share_class = ShareClass.with_side_pockets.get(code=order.share_class)
    sold_as = share_class.main_class_id or share_class.code
    sells = distributor.sells_all or distributor.agreements.filter(share_class=sold_as).exists()
    if not sells and order.to_distributor != order.distributor:
        raise _fault("to_distributor", _("it does not sell class %(code)s") % {"code": order.share_class})
    if order.to_account == order.account:
        return
    receiver = live_account(order.to_account, field="to_account")
    fund = terms_on(day)[share_class.fund_id]
    if receiver.investor_type not in fund.investors:
        raise _fault("to_account", _("fund %(code)s is not sold to this type of investor") % {"code": fund.code})
    for each in standing_freezes(order.to_account, day):
        if each.shares is None:
            raise _fault("to_account", account_is_frozen(each.freeze))


def _check_shares(order: TransferOrder, source: Position, day: date) -> Decimal:
    """Gives the shares that no other authority holds."""
    if order.shares > source.shares:
        raise _fault("shares", _("only %(shares)s shares are held") % {"shares": f"{source.shares:,}"})
    standing = standing_freezes(order.account, day)
    others = [each for each in standing if each.freeze.pk != order.freeze]
    if order.freeze is not None:
        own = next((each for each in standing if each.freeze.pk == order.freeze), None)
        if own is None or own.freeze.position_id not in (None, source.pk):
            raise _fault("freeze", _("it does not hold these shares"))
        if own.shares is not None and order.shares > own.shares:
            raise _fault("shares", _("this freeze holds only %(shares)s shares") % {"shares": f"{own.shares:,}"})
    if whole := next((each.freeze for each in others if each.shares is None), None):
        raise Refused(account_is_frozen(whole))
    frozen, left = frozen_shares(others, source.pk, source.shares), source.shares - order.shares
    if left < frozen:
        cause = _("%(frozen)s shares are frozen or pledged, so only %(free)s can be moved")
        raise _fault("shares", cause % {"frozen": f"{frozen:,}", "free": f"{source.shares - frozen:,}"})
    if left and left * source.share_class.par + source.accrued < 0:
        raise _fault("shares", _("the shares left would not cover the negative income"))
    return source.shares - frozen


def _check_deferred(order: TransferOrder, lots: list[Lot], unfrozen: Decimal, day: date) -> None:
    """The oldest lots go first, and those are the matured ones that a deferred redemption is waiting for."""
    deferrals = deferrals_of(order.account).filter(
        application__distributor=order.distributor, application__share_class=order.share_class
    )
    deferred = deferrals.aggregate(total=Sum("shares", default=ZERO))["total"]
    matured = sum((lot.shares for lot in lots if lot.is_redeemable(day)), ZERO)
    free = max(min(matured, unfrozen) - deferred, ZERO)
    if deferred and order.shares > free:
        cause = _("a deferred redemption is waiting for %(deferred)s shares, so only %(free)s can be moved")
        raise _fault("shares", cause % {"deferred": f"{deferred:,}", "free": f"{free:,}"})


def _fault(field: str, cause: str) -> BadInput:
    return BadInput([Problem(cause, field=field)])


def _lower_freeze(freeze_id: int, source: Position, shares: Decimal, day: date) -> None:
    """One that has nothing left to hold ends. Its income has gone with the shares, and must not be claimed again."""
    freezes = Freeze.objects.filter(pk=freeze_id, position=source)
    freezes.update(shares=F("shares") - shares)
    for each in figures_of(list(freezes)):
        if not each.cash_held and (shares == source.shares or not (each.shares or each.earned_income)):
            freezes.update(lifted_on=day)


def _post(order: TransferOrder, source: Position, taken: list[tuple[Lot, Decimal]], day: date) -> Transfer:
    target, _is_new = Position.objects.get_or_create(
        account_id=order.to_account, distributor_id=order.to_distributor, share_class_id=order.share_class
    )
    posting = Posting.objects.create(kind=Posting.Kind.TRANSFER)
    ids, entries = iter(row_ids(posting.id)), []
    for lot, part in taken:
        out_id, in_id = next(ids), next(ids)
        assert lot.id is not None
        both = {
            "posting": posting,
            "dated_on": day,
            "share_class": order.share_class,
            "started_on": lot.started_on,
            "registered_on": lot.registered_on,
            "holding_ends_on": lot.holding_ends_on,
        }
        entries += [
            Entry(id=out_id, lot_id=lot.id, position=source, kind=EntryKind.TRANSFER_OUT, shares=-part, **both),
            Entry(id=in_id, lot_id=in_id, position=target, kind=EntryKind.TRANSFER_IN, shares=part, **both),
        ]
    Entry.with_drafts.bulk_create(entries)
    if source.accrued and order.shares == source.shares:
        Accrual.with_drafts.bulk_create(
            Accrual(id=next(ids), posting=posting, position=position, first_day=day, earned=[], change=change)
            for position, change in ((source, -source.accrued), (target, source.accrued))
        )
    transfer = Transfer.objects.create(
        posting=posting,
        kind=order.kind,
        source=source,
        target=target,
        shares=order.shares,
        dated_on=day,
        evidence=order.evidence,
        freeze_id=order.freeze,
    )
    ledger.sum_movements(posting.id)
    ledger.post(posting.id)
    if order.freeze is not None:
        _lower_freeze(order.freeze, source, order.shares, day)
    return transfer
