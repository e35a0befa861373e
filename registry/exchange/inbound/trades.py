"""The trades of a 03 as submissions. There may be a million, so each record is only cut, and little is decoded."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from datetime import datetime
from decimal import Decimal
from functools import lru_cache

from django.utils.translation import gettext as _

from core.db import stream
from core.problems import Problem, Refused
from registry.exchange.codec import Layout
from registry.exchange.inbound import values
from registry.exchange.inbound.accounts import not_registered
from registry.exchange.inbound.business import only_account
from registry.exchange.inbound.desk import Desk, not_the_sender
from registry.exchange.inbound.rejections import Rejected, as_rejection, bad_field
from registry.exchange.inbound.standing import barred_from_choosing
from registry.models import Application, Distributor
from registry.submissions import Submission

Records = Iterable[tuple[int, bytes]]

TYPES = {
    b"020": "subscribe",
    b"022": "purchase",
    b"024": "redeem",
    b"029": "dividend_method",
    b"036": "convert",
    b"039": "purchase",
    b"052": "cancel",
}
BUYING = (b"020", b"022", b"039")
IF_LARGE = {"": "", "0": "cancel", "1": "defer"}
METHODS = {"0": "reinvest", "1": "cash"}
YUAN = (b"156", b"", b"   ", b"000")
CODES = ("AppSheetSerialNo", "TAAccountID", "TransactionAccountID")
CIRCUMSTANCES = ("DistributorCode", "CurrencyType", "FundCode", "BranchCode", "ShareClass", "ChargeType")
WITHOUT_FEES = ("dividend_method", "cancel")
BACK_END_FEE = b"1"
STATED_FEES = (b"1", b"2")
# The standard gives a 052 no time. It counts as made at the last moment that its date allows.
CANCELLED_AT = b"145959"


def _code(raw: bytes) -> str:
    """Fit to be looked up. One that is not is rejected when its record is read."""
    code = raw.decode("gb18030", "ignore").strip()
    return code if code.isprintable() else ""


def _no_back_end_fee(field: str) -> Rejected:
    return bad_field(field, _("no class has a back-end fee; send 0"))


class Trades:
    """Whatever does not become an application is noted in `aside`, by line, with its code and cause if it is bad."""

    def __init__(self, distributor: Distributor, layout: Layout, desk: Desk) -> None:
        self.distributor, self.layout, self.desk = distributor, layout, desk
        self.aside: dict[int, tuple[str, str] | None] = {}
        self._accounts: dict[str, list[str]] = defaultdict(list)
        self._barred: set[str] = set()
        self._serial = ""
        self._held = set(desk.stored.filter(holds_serial=True).values_list("serial", flat=True).iterator())
        # These repeat from record to record, and so do the causes.
        self._moment = lru_cache(100_000)(self._read_moment)
        self._circumstances = lru_cache(100_000)(self._read_circumstances)
        self._discount = lru_cache(1000)(self._read_discount)
        self._verdict = lru_cache(1000)(lambda code, cause: (code, cause))

    def look_up_accounts(self, records: Callable[[], Records]) -> None:
        """For a 029, and a record that names only a trading account. No query can be made once the COPY has begun."""
        cut, cut_serial = self.layout.slicer("BusinessCode", *CODES[1:]), self.layout["AppSheetSerialNo"].cut
        wanted, choices = set(), []
        for _line, record in records():
            business, account, number = cut(record)
            if not account.strip():
                wanted.add(_code(number))
            elif business == b"029":
                choices.append((_code(cut_serial(record)), _code(account)))
        self._bar_choices(choices, records)
        for number, account in stream(
            """SELECT number, account_id FROM registry_tradingaccount
               WHERE distributor_id = %s AND number = ANY (%s) AND closed_on IS NULL""",
            [self.distributor.code, list(wanted)],
        ):
            self._accounts[number].append(account)

    def _bar_choices(self, choices: list[tuple[str, str]], records: Callable[[], Records]) -> None:
        sender, cut = self.distributor.code, self.layout.slicer("BusinessCode", "TAAccountID")
        barred = barred_from_choosing(sender, {account for _serial, account in choices}) if choices else set()
        if not barred:
            return
        bought = (_code(account) for code, account in (cut(record) for _line, record in records()) if code in BUYING)
        barred = barred_from_choosing(sender, barred, barred.intersection(bought))
        serials = {serial for serial, account in choices if account in barred}
        # One that went in earlier is only compared with the first, whatever has become of its account.
        stored = Application.objects.filter(distributor=sender, serial__in=serials)
        self._barred = serials - set(stored.values_list("serial", flat=True))

    def submissions(self, records: Records) -> Iterator[Submission]:
        layout, sender, held = self.layout, self.distributor.code, self._held
        cut = layout.slicer("BusinessCode", "TransactionDate", "TransactionTime", *CODES)
        cut_circumstances = layout.slicer(*CIRCUMSTANCES)
        read_serial, read_account, read_number = (layout[name].text for name in CODES)
        cut_money = layout.slicer("ApplicationAmount", "DiscountRateOfCommission")
        read_amount = layout["ApplicationAmount"].number
        details: tuple[object, ...]
        for line, record in records:
            business, day, time, raw_serial, raw_account, raw_number = cut(record)
            try:
                self._serial = serial = read_serial(raw_serial)
                kind = TYPES.get(business)
                if kind is None or serial in held:
                    self.aside[line] = None
                    held.add(serial)
                    continue
                share_class, branch = self._circumstances(kind, cut_circumstances(record))
                number = read_number(raw_number)
                account = read_account(raw_account) or only_account(number, self._accounts.get(number, []))
                if kind in ("purchase", "subscribe"):
                    amount, discount = cut_money(record)
                    details = (read_amount(amount), None, "", self._discount(discount), "", "", None, "")
                else:
                    details = self._details(kind, record)
                    if kind == "cancel" and not time.strip():
                        time = CANCELLED_AT
                head = (sender, serial, self._moment(day, time), account, kind, share_class)
            except Refused as refusal:
                rejection = as_rejection(refusal)
                self._reject(line, rejection.code, str(rejection))
                continue
            yield tuple.__new__(Submission, (*head, *details, line, number, branch, business.decode()))

    def set_aside(self, problem: Problem) -> None:
        assert problem.line is not None
        rejection = bad_field(problem.field, problem.cause)
        self._reject(problem.line, rejection.code, str(rejection))

    def _reject(self, line: int, code: str, cause: str) -> None:
        self.aside.setdefault(line, self._verdict(code, cause))
        self._held.add(self._serial)

    def _details(self, kind: str, record: bytes) -> tuple[object, ...]:
        """The fields of a `Submission` from `amount` to `ref`."""

        def text(name: str) -> str:
            field = self.layout[name]
            return field.text(field.cut(record))

        if kind == "cancel":
            return None, None, "", None, "", "", None, text("OriginalAppSheetNo")
        if kind == "dividend_method":
            if _code(self.layout["AppSheetSerialNo"].cut(record)) in self._barred:
                raise not_registered()
            return None, None, "", None, "", values.chosen("method", text("DefDividendMethod"), METHODS), None, ""
        volume = self.layout["ApplicationVol"]
        shares = volume.number(volume.cut(record))
        if kind == "redeem":
            return (
                None,
                shares,
                "",
                None,
                values.chosen("if_large", text("LargeRedemptionFlag"), IF_LARGE),
                "",
                None,
                "",
            )
        if self.layout["TargetShareType"].cut(record) == BACK_END_FEE:
            raise _no_back_end_fee("TargetShareType")
        discount = self._discount(self.layout["BackenloadDiscount"].cut(record), "BackenloadDiscount")
        return None, shares, text("CodeOfTargetFund"), discount, "", "", None, ""

    def _read_moment(self, day: bytes, time: bytes) -> datetime:
        return values.moment_of(day.decode("ascii", "replace"), time.decode("ascii", "replace"), self.desk.latest)

    def _read_circumstances(self, kind: str, fields: tuple[bytes, ...]) -> tuple[str, str]:
        sender, currency, code, branch, charging, fee_basis = fields
        if not self.desk.is_sender(self.layout["DistributorCode"].text(sender)):
            raise not_the_sender()
        if currency not in YUAN:
            raise bad_field("CurrencyType", _("only yuan, 156, are dealt in"))
        # To pass over these would charge the holder another fee than the distributor agreed with them.
        if kind not in WITHOUT_FEES and charging == BACK_END_FEE:
            raise _no_back_end_fee("ShareClass")
        if kind not in WITHOUT_FEES and fee_basis in STATED_FEES:
            raise bad_field("ChargeType", _("a stated rate or fee is not taken; send 0 and a discount"))
        return self.layout["FundCode"].text(code), self.layout["BranchCode"].text(branch)

    def _read_discount(self, raw: bytes, name: str = "DiscountRateOfCommission") -> Decimal | None:
        """Blanks state none, even where zeros mean free."""
        discount = self.layout[name].number(raw)
        return discount if discount or (raw.strip() and self.distributor.zero_discount_is_free) else None
