"""04: both sides of each transfer, whether a distributor asked for it or staff made it."""

from collections.abc import Iterator
from decimal import Decimal

from django.db.models import Q
from django.utils import translation

from core.money import ZERO
from registry.exchange.outbound.holders import holders_at
from registry.exchange.outbound.instructions import answer_to
from registry.exchange.outbound.records import Addressee, Fields, Records, Series, signed
from registry.exchange.return_codes import SUCCESS
from registry.models import Accrual, Position, Transfer


def transfers(to: Addressee) -> Iterator[Records]:
    here = Q(source__distributor=to.code) | Q(target__distributor=to.code)
    of_day = Transfer.objects.filter(here, dated_on__range=to.trade_dates)
    found = list(of_day.select_related("source", "target", "instruction").order_by("pk"))
    if not found:
        return
    holders = holders_at({_key(side) for each in found for side in (each.source, each.target)})
    arrived = Accrual.objects.filter(position__in=[each.target_id for each in found], posting__in=of_day.values("pk"))
    incomes = {(row.posting_id, row.position_id): row.change for row in arrived}
    for each in found:
        giver, receiver = holders[_key(each.source)], holders[_key(each.target)]
        both = _both_sides(each, incomes.get((each.pk, each.target_id), ZERO))
        is_custody, asked = each.kind == Transfer.Kind.CUSTODY, getattr(each, "instruction", None)
        if each.source.distributor_id == to.code:
            out = {"BusinessCode": "126" if is_custody else "135", "TransferDirection": "0"}
            out |= {"TASerialNO": Series.TRANSFER.serial(each.pk * 2), **giver}
            # The other distributor's number for its customer is told only to one who knew it already.
            out |= {"TargetDistributorCode": each.target.distributor_id, "TargetTAAccountID": each.target.account_id}
            yield Records(both | out | (answer_to(asked, to) | {"FromTAFlag": "0"} if asked else {}))
        if each.target.distributor_id == to.code:
            into = {"BusinessCode": "127" if is_custody else "134", "TransferDirection": "1"}
            into |= {"TASerialNO": Series.TRANSFER.serial(each.pk * 2 + 1), **receiver}
            into |= {"TargetDistributorCode": each.source.distributor_id, "TargetTAAccountID": each.source.account_id}
            if asked and not into["TransactionAccountID"]:
                into["TransactionAccountID"] = asked.fields.get("TargetTransactionAccountID", "")
            yield Records(both | into)


def _key(position: Position) -> tuple[str, str]:
    return position.account_id, position.distributor_id


def _both_sides(transfer: Transfer, income: Decimal) -> Fields:
    with translation.override("zh-hans"):
        kind = str(transfer.get_kind_display())
    return {
        "ReturnCode": SUCCESS,
        "FromTAFlag": "1",
        "FundCode": transfer.source.share_class_id,
        "TransactionDate": transfer.dated_on,
        "TransactionTime": "000000",
        "ApplicationVol": transfer.shares,
        "ConfirmedVol": transfer.shares,
        "Specification": kind,
        **signed("UndistributeMonetaryIncome", income),
    }
