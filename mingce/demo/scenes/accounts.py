"""Four accounts of their own, with a court's freeze, a pledge, a custody transfer and an inheritance."""

from datetime import date
from decimal import Decimal

from mingce.demo import FIRST_DAY
from mingce.demo.day import Day
from mingce.demo.people import BANK, BROKER, with_details
from registry.accounts import open_accounts
from registry.freezes import place_freeze, position_of
from registry.models import DIRECT_CHANNEL
from registry.transfers import TransferOrder, transfer_shares

DEBTOR, BORROWER, DECEASED, HEIR = ACCOUNTS = [f"99000000040{serial}" for serial in range(1, 5)]
BOND, MONEY_MARKET = "006519", "040038"
PURCHASES = (
    (DEBTOR, DIRECT_CHANNEL, BOND, 120_000),
    (BORROWER, BANK, MONEY_MARKET, 80_000),
    (DECEASED, DIRECT_CHANNEL, MONEY_MARKET, 45_000),
)
# The freeze comes before the bond fund's dividend, so that some of the cash is held back.
FREEZE_DAY, TRANSFER_DAY = date(2025, 4, 1), date(2025, 5, 20)


def play(day: Day) -> None:
    if day.date == FIRST_DAY:
        open_accounts(map(with_details, ACCOUNTS))
        for account, distributor, share_class, amount in PURCHASES:
            day.apply(account, distributor, "purchase", share_class, amount=Decimal(amount))
    elif day.date == FREEZE_DAY:
        _freeze("freeze", DEBTOR, DIRECT_CHANNEL, BOND, "模拟人民法院", "(2025)模拟执1号", date(2026, 3, 31))
        _freeze("pledge", BORROWER, BANK, MONEY_MARKET, "模拟银行", "模拟质押合同第1号", None)
    elif day.date == TRANSFER_DAY:
        transfer_shares(TransferOrder("custody", BORROWER, BANK, MONEY_MARKET, Decimal(20_000), BORROWER, BROKER))
        estate = (DECEASED, DIRECT_CHANNEL, MONEY_MARKET)
        shares = position_of(*estate).shares
        transfer_shares(TransferOrder("inheritance", *estate, shares, HEIR, DIRECT_CHANNEL, "模拟继承公证书第1号"))


def _freeze(
    kind: str, account: str, distributor: str, share_class: str, authority: str, reference: str, ends_on: date | None
) -> None:
    place_freeze(
        kind,
        account,
        authority=authority,
        reference=reference,
        distributor=distributor,
        share_class=share_class,
        shares=Decimal(50_000),
        ends_on=ends_on,
    )
