"""Freezes that this distributor did not ask for: of shares (131, 132) in the 04, of accounts (104, 105) in the 02."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from django.db.models import Exists, OuterRef, Q, QuerySet

from registry.exchange.outbound.holders import holders_at
from registry.exchange.outbound.records import Addressee, Fields, Records, Series
from registry.exchange.return_codes import SUCCESS
from registry.freezes import FreezeFigures, figures_of
from registry.models import Distributor, Freeze, Instruction, Position, TradingAccount

PLACING, LIFTING = ("004", "031"), ("005", "032")


def in_force(to: Addressee) -> list[FreezeFigures]:
    """Those that outlast the run, as it left them."""
    run = to.run
    started = _concerning(to).filter(starts_on__lte=run.trade_date)
    return _figures(to, list(started.exclude(lifted_on__lte=run.trade_date).exclude(ends_on__lt=run.confirmed_on)))


def share_freezes(to: Addressee) -> Iterator[Records]:
    for each, is_lifted, fields in _news(to, _concerning(to).exclude(position=None)):
        freeze = each.freeze
        assert freeze.position is not None
        shares = each.shares if is_lifted else each.ordered
        fields |= {"FundCode": freeze.position.share_class_id, "ApplicationVol": shares, "ConfirmedVol": shares}
        if is_lifted:
            fields["OriginalSerialNo"] = serial_of_placing(freeze)
        yield Records({"BusinessCode": "132" if is_lifted else "131", **fields})


def account_freezes(to: Addressee) -> Iterator[Records]:
    # Several distributors are told of one such freeze, and each record needs a number of its own.
    for _each, is_lifted, fields in _news(to, _concerning(to).filter(position=None)):
        rank = Distributor.objects.filter(code__lte=to.code).count()
        serial = f"{Series.FREEZE.value}{rank:05}{fields['TASerialNO'][6:]}"
        yield Records({"BusinessCode": "105" if is_lifted else "104", **fields, "TASerialNO": serial})


def serial_of_placing(freeze: Freeze) -> str:
    """The TASerialNO of the 131 that reported it."""
    asked = [
        each for each in freeze.instructions.all() if each.business_code in PLACING and each.return_code == SUCCESS
    ]
    return Series.INSTRUCTION.serial(asked[0].pk) if asked else Series.FREEZE.serial(freeze.pk * 2)


def _concerning(to: Addressee) -> QuerySet[Freeze]:
    here = {"account": OuterRef("account"), "distributor": to.code}
    is_known = Exists(Position.objects.filter(**here)) | Exists(TradingAccount.objects.filter(**here, closed_on=None))
    concerning = Freeze.objects.filter(Q(position__distributor=to.code) | Q(position=None) & is_known)
    return concerning.select_related("position").order_by("id")


def _figures(to: Addressee, freezes: list[Freeze]) -> list[FreezeFigures]:
    """A run's gains bear its confirmation date, which is also the date of the transfers that come after it."""
    with_gains, with_moves = figures_of(freezes, to.run.confirmed_on), figures_of(freezes, to.run.trade_date)
    return [replace(each, moved=other.moved) for each, other in zip(with_gains, with_moves, strict=True)]


def _news(to: Addressee, freezes: QuerySet[Freeze]) -> Iterator[tuple[FreezeFigures, bool, Fields]]:
    """Each freeze that began, and each that ended, with whether it ended and the fields that all such records have."""
    first, last = to.trade_dates
    since = to.previous_run.confirmed_on if to.previous_run else date.min
    ran_out = Q(lifted_on=None, ends_on__gte=since, ends_on__lt=to.run.confirmed_on)

    def was_asked(codes: tuple[str, ...]) -> Exists:
        asked = Instruction.objects.filter(distributor=to.code, business_code__in=codes, return_code=SUCCESS)
        return Exists(asked.filter(freeze=OuterRef("pk")))

    began = freezes.filter(~was_asked(PLACING), starts_on__range=(first, last))
    ended = freezes.filter(~was_asked(LIFTING), Q(lifted_on__range=(first, last)) | ran_out)
    for is_lifted, found in ((False, list(began)), (True, list(ended.prefetch_related("instructions")))):
        holders = holders_at({(freeze.account_id, to.code) for freeze in found})
        for each in _figures(to, found):
            freeze = each.freeze
            serial = Series.FREEZE.serial(freeze.pk * 2 + is_lifted)
            fields = {
                **holders[freeze.account_id, to.code],
                "TASerialNO": serial,
                "ReturnCode": SUCCESS,
                "FromTAFlag": "1",
                "TransactionDate": last,
                "TransactionTime": "000000",
                "FrozenCause": "2" if freeze.kind == Freeze.Kind.PLEDGE else "0",
                "FreezingDeadline": freeze.ends_on,
            }
            yield each, is_lifted, fields
