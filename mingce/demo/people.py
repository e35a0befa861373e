"""The made-up investors and distributors, and what they held when the register opened."""

from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal
from random import Random

from core.money import from_hundredths
from funds.calendar import Calendar
from mingce.demo import FIRST_DAY
from registry.accounts import NewAccount
from registry.models import DIRECT_CHANNEL
from registry.opening import OpeningLot

BANK, BROKER, PLATFORM = "901", "902", "903"
DISTRIBUTORS = {BANK: "模拟银行", BROKER: "模拟证券", PLATFORM: "模拟基金销售平台"}
CHANNELS = (DIRECT_CHANNEL, *DISTRIBUTORS)


def _numbers(first: int, last: int) -> list[str]:
    return [f"99000000{serial:04d}" for serial in range(first, last + 1)]


# The account behind the investor's sign-in. Only its own scene deals for it.
[INVESTOR] = _numbers(1, 1)
CROWD = _numbers(2, 300)
# These hold most of each fund, so that nothing the crowd or the investor does is a large redemption.
INSTITUTIONS = _numbers(301, 308)
PRODUCTS = _numbers(309, 320)
# One of the crowd, at the direct channel, whose sign-in a visitor can activate.
[NEWCOMER] = _numbers(4, 4)
# Level C2: enough for the bond funds, and not for the mixed one.
INVESTORS_ANSWERS = {"savings": 3, "income": 3, "experience": 2, "horizon": 2, "aim": 2, "loss": 2}

RETAIL_CLASSES = ("015008", "015009", "006519", "006520", "013799", "013800", "013801", "040038")
WHOLESALE_CLASSES = ("006519", "006521", "013799", "040039")
INVESTORS_LOTS = (
    (DIRECT_CHANNEL, "015008", "48216.37", date(2023, 5, 16)),
    (DIRECT_CHANNEL, "015008", "18874.52", date(2024, 9, 10)),
    (DIRECT_CHANNEL, "040038", "36500.00", date(2024, 11, 5)),
    (BANK, "006519", "62480.15", date(2023, 10, 17)),
    (BANK, "013799", "27305.88", date(2024, 6, 12)),
)


def accounts() -> Iterator[NewAccount]:
    for numbers, name, investor_type in (
        ([INVESTOR, *CROWD], "模拟投资者", "individual"),
        (INSTITUTIONS, "模拟机构", "institution"),
        (PRODUCTS, "模拟资管产品", "product"),
    ):
        for number in numbers:
            has_details = number in (INVESTOR, NEWCOMER)
            yield with_details(number) if has_details else banked(number, name + number[-4:], investor_type)


def banked(number: str, name: str, investor_type: str) -> NewAccount:
    """With a bank account, so that it can be paid. Its number is of no real form, which might be somebody's."""
    return NewAccount(number, name, investor_type, bank_name="模拟银行", bank_account=f"SIM0{number}")


def with_details(number: str) -> NewAccount:
    """Nor is the document of a real form."""
    return banked(number, f"模拟投资者{number[-4:]}", "individual")._replace(
        document_type="other",
        document_number=f"SIMULATED-{number[-6:]}",
        document_expires_on=date(2035, 1, 31),
        email=f"{number}@example.com",
        address="模拟市模拟路1号",
    )


def channel_of(account: str) -> str:
    """Where one of the crowd deals."""
    return CHANNELS[int(account) % len(CHANNELS)]


def opening_lots(calendar: Calendar) -> Iterator[OpeningLot]:
    random = Random("opening lots")

    def lot(account: str, distributor: str, share_class: str, least: int, most: int) -> OpeningLot:
        started_on = calendar.before(FIRST_DAY - timedelta(days=random.randint(0, 900)))
        shares = from_hundredths(random.randint(least * 100, most * 100))
        return OpeningLot(account, distributor, share_class, shares, started_on)

    for distributor, share_class, shares, started_on in INVESTORS_LOTS:
        yield OpeningLot(INVESTOR, distributor, share_class, Decimal(shares), started_on)
    for account in CROWD:
        for share_class in random.choices(RETAIL_CLASSES, k=random.randint(1, 3)):
            yield lot(account, channel_of(account), share_class, 1_000, 200_000)
    for account in INSTITUTIONS + PRODUCTS:
        # 015008 is not sold to institutions.
        for share_class in WHOLESALE_CLASSES + (("015008", "015009") if account in PRODUCTS else ()):
            yield lot(account, DIRECT_CHANNEL, share_class, 5_000_000, 20_000_000)
