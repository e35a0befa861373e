"""Matching lines to the clearing account's transfers with funds and distributors. It records none as made."""

from collections import defaultdict
from datetime import timedelta

from django.db.models import QuerySet

from custody.models import BankLine, Settlement

LATE_BY_AT_MOST = timedelta(days=10)


def unmatched_transfers() -> QuerySet[Settlement]:
    transfers = Settlement.objects.filter(is_final=True, bank_line=None).exclude(amount=0)
    return transfers.select_related("fund", "distributor").order_by("day", "id")


def match_transfers(lines: list[BankLine]) -> None:
    """Of several with the same amount, the party's name and then the day must single one out."""
    by_amount = defaultdict(list)
    for each in unmatched_transfers().filter(amount__in={line.amount for line in lines}):
        by_amount[each.amount].append(each)
    for line in lines:
        fits = [each for each in by_amount[line.amount] if each.day <= line.booked_on <= each.day + LATE_BY_AT_MOST]
        fits = [each for each in fits if str(each.party) in f"{line.party} {line.memo}"] or fits
        fits = [each for each in fits if each.day == line.booked_on] or fits
        if len(fits) == 1:
            line.state, line.settlement = BankLine.State.MATCHED, fits[0]
            by_amount[line.amount].remove(fits[0])
