"""Settlements as they are read: who sees them, their deadlines, their lines and the rows behind those."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, time
from decimal import Decimal
from typing import Any

from django.db.models import F, Q, QuerySet, Value

from core import clock
from core.models import User
from core.money import ZERO
from core.roles import Role
from custody.models import CUSTODY_SIDES, CashItem, CashKind, Settlement
from custody.settlement.adjustments import SOURCE, posting_of
from custody.settlement.booking import why_not_done
from custody.settlement.flows import CONFIRMATIONS, FLOWS, Flow
from funds.models import Fund
from funds.operations import terms_on

SEE_ALL = (Role.OPERATOR, Role.REVIEWER, Role.AUDITOR, Role.ADMIN)


def funds_for(user: User) -> QuerySet[Fund]:
    if user.has_role(*SEE_ALL):
        return Fund.objects.all()
    return Fund.objects.filter(custodian=user.custodian) if user.has_role(Role.CUSTODIAN) else Fund.objects.none()


def settlements_for(user: User) -> QuerySet[Settlement]:
    """A custodian sees only the transfers of its own funds' custody accounts."""
    found = Settlement.objects.select_related("fund", "distributor").order_by("day", "fund", "distributor", "-side")
    return found if user.has_role(*SEE_ALL) else found.filter(side__in=CUSTODY_SIDES, fund__in=funds_for(user))


@dataclass(frozen=True)
class Transfer:
    """A settlement as it stands now. Only a custody account's has a time by which it is due."""

    settlement: Settlement
    due_by: time | None
    is_overdue: bool
    may_be_done: bool

    @property
    def pays(self) -> Decimal | None:
        return self.settlement.amount if self.settlement.amount > 0 else None

    @property
    def needs_instruction(self) -> bool:
        each = self.settlement
        return each.side in CUSTODY_SIDES and each.amount > 0 and each.is_final and not each.done_at

    @property
    def receives(self) -> Decimal | None:
        return -self.settlement.amount if self.settlement.amount < 0 else None


def transfers_on(day: date, settlements: Iterable[Settlement], now: datetime) -> list[Transfer]:
    terms, transfers = terms_on(day), []
    for each in settlements:
        due_by = None
        if each.fund_id and each.side in CUSTODY_SIDES and each.amount:
            due_by = terms[each.fund_id].payment_by if each.amount > 0 else terms[each.fund_id].receipt_by
        is_open = bool(each.amount) and not each.done_at
        is_overdue = is_open and now > datetime.combine(day, due_by or time.max, clock.BEIJING)
        transfers.append(Transfer(each, due_by, is_overdue, is_open and not why_not_done(each, now.date())))
    return transfers


@dataclass(frozen=True)
class Line:
    """A settlement's items of one kind and trade date. Its amounts are as the party sees them: received above zero."""

    items: list[CashItem]

    @property
    def first(self) -> CashItem:
        return self.items[0]

    @property
    def key(self) -> str:
        return f"{self.first.trade_date}.{self.first.kind}"

    @property
    def count(self) -> int:
        return sum(item.count for item in self.items)

    @property
    def received(self) -> Decimal:
        return -sum((item.amount for item in self.items), ZERO)

    @property
    def flow(self) -> Flow | None:
        """None for cash that no run made."""
        return FLOWS[self.first.side, self.first.kind] if self.first.run_id else None

    @property
    def adjustments(self) -> list[int]:
        """The ids of those that made its cash."""
        return sorted({posting_of(item) for item in self.items if item.source.startswith(SOURCE)})

    def rows(self) -> tuple[QuerySet[Any], Q]:
        """The rows of its run, and the condition that picks its own from them."""
        flow, run = FLOWS[self.first.side, self.first.kind], self.first.run_id
        assert run
        source = flow.source
        rows = source.rows(run).annotate(
            holder=F(source.account),
            class_code=F(flow.share_class),
            seller=F(source.distributor),
            received=flow.figure * -flow.sign,
            serial=F("application__serial") if source is CONFIRMATIONS else Value(""),
        )
        classes, sellers = (
            {getattr(item, name) for item in self.items} for name in ("share_class_id", "distributor_id")
        )
        moves_cash = Q(received__gt=0) | Q(received__lt=0)
        return rows, flow.condition & Q(class_code__in=classes, seller__in=sellers) & moves_cash


def lines_of(settlement: Settlement) -> list[Line]:
    grouped = defaultdict(list)
    for item in settlement.items.order_by("pk"):
        grouped[item.trade_date, CashKind.values.index(item.kind)].append(item)
    return [Line(items) for _key, items in sorted(grouped.items())]
