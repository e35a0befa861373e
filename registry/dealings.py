"""All that has happened to an account's positions, as its holder may see it, and the one definition of profit."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import BooleanField, Max, Q, TextChoices
from django.db.models.expressions import RawSQL
from django.utils.translation import gettext_lazy as _

from core.db import fetch
from core.money import ZERO, r2
from funds.models import Fund, Nav, ShareClass
from registry.adjustments.explaining import explain
from registry.choices import Business, DividendMethod
from registry.class_changes import explain_class_change, facts_of
from registry.models import AdjustmentLine, ClassChange, Confirmation, Dividend, Position, Run
from registry.models.postings import ROWS_PER_POSTING


class Kind(TextChoices):
    """On one day, a position's events come in this order."""

    OPENING = "opening", _("Opening balance")
    REDEEM = "redeem", _("Redemption")
    CONVERT_OUT = "convert_out", _("Conversion out")
    FORCED_REDEEM = "forced_redeem", _("Small balance redeemed")
    REINVEST = "reinvest", _("Dividend reinvested")
    CONVERT_IN = "convert_in", _("Conversion in")
    PURCHASE = "purchase", _("Purchase")
    SUBSCRIBE = "subscribe", _("Subscription")
    CARRY = "carry", _("Income carried into shares")
    CLASS_OUT = "class_out", _("Class change out")
    CLASS_IN = "class_in", _("Class change in")
    TRANSFER_IN = "transfer_in", _("Transfer in")
    TRANSFER_OUT = "transfer_out", _("Transfer out")
    NAV_ERROR = "nav_error", _("NAV error corrected")
    SIDE_POCKET_OPENED = "side_pocket_opened", _("Side pocket opened")
    SIDE_POCKET_PAID = "side_pocket_paid", _("Side-pocket payment")
    SIDE_POCKET_CLOSED = "side_pocket_closed", _("Side pocket closed")
    LIQUIDATION_PAID = "liquidation_paid", _("Liquidation payment")
    LIQUIDATION_CLOSED = "liquidation_closed", _("Closed on liquidation")
    CASH_DIVIDEND = "cash_dividend", _("Cash dividend")


@dataclass(frozen=True, slots=True)
class Event:
    """One thing that happened to one position. Money is what the holder put in or got out, fees included."""

    # The day that the shares count from. A cash dividend counts from its record date, when the NAV falls by it.
    dated_on: date
    trade_date: date
    share_class: str
    distributor: str
    kind: str
    shares: Decimal
    nav: Decimal | None
    fee: Decimal = ZERO
    money_in: Decimal = ZERO
    money_out: Decimal = ZERO
    dividend: Decimal = ZERO  # Its value, whether paid or reinvested. A reinvested one moves no money.
    # No price was paid, so the money is the shares' value at the NAV of `valued_on`.
    is_valued: bool = False
    valued_on: date | None = None
    application: int | None = None
    confirmation: int | None = None
    transfer: int | None = None  # The posting, which its two ends share.
    class_change: dict[str, Any] | None = None  # Its facts.
    # An adjustment's: its line, the change in accrued income, when its cash is due, and what a freeze kept of that.
    line: int | None = None
    accrued: Decimal = ZERO
    due_on: date | None = None
    held_back: Decimal = ZERO

    @property
    def position(self) -> tuple[str, str]:
        return self.share_class, self.distributor

    @property
    def label(self) -> str:
        return str(Kind(self.kind).label)

    @property
    def posting(self) -> int:
        """Of a transfer or an adjustment, which are made one after another between two runs. Otherwise zero."""
        return self.transfer or (self.line or 0) // ROWS_PER_POSTING

    @property
    def explanation(self) -> str:
        """Why the registrar did it unasked. Issued statements store no words, as each reader has a language."""
        if self.class_change:
            return explain_class_change(self.class_change)
        if self.line is None:
            return ""
        line = AdjustmentLine.objects.select_related("posting__adjustment").get(pk=self.line)
        return explain(line.posting.adjustment, line)


OF_ACCOUNTS = "position_id = ANY (ARRAY(SELECT id FROM registry_position WHERE account_id = ANY (%(accounts)s)))"
# Opening lots, transfers and adjustments are shown as soon as they are posted.
SHOWN = """posting_id IN (
    SELECT id FROM registry_posting WHERE kind IN ('opening', 'transfer', 'adjustment') AND posted_at IS NOT NULL
    UNION ALL SELECT posting_id FROM registry_run WHERE released_at IS NOT NULL AND trade_date <= %(released)s)"""
PUBLISHED = "FROM funds_nav WHERE share_class_id = moved.share_class AND published_at IS NOT NULL"
UNPRICED = f"""
    SELECT account_id, dated_on, coalesce(run.trade_date, dated_on), share_class, distributor_id, kind, moved.shares,
           price.nav, price.day, coalesce(income.change, 0), CASE WHEN kind IN ('transfer_in', 'transfer_out')
           THEN moved.posting_id END
    FROM (SELECT posting_id, position_id, dated_on, share_class, kind, sum(shares) AS shares, min(id) AS first
          FROM registry_entry
          WHERE {OF_ACCOUNTS} AND kind IN ('opening', 'carry', 'transfer_in', 'transfer_out', 'class_out')
          AND {SHOWN}
          GROUP BY 1, 2, 3, 4, 5) moved
    JOIN registry_position position ON position.id = moved.position_id
    LEFT JOIN registry_run run ON run.posting_id = moved.posting_id
    LEFT JOIN LATERAL (SELECT nav, day FROM (
        (SELECT coalesce(corrected, nav) AS nav, day {PUBLISHED} AND day < dated_on ORDER BY day DESC LIMIT 1) UNION ALL
        (SELECT coalesce(corrected, nav) AS nav, day {PUBLISHED} ORDER BY day LIMIT 1)) navs
        WHERE kind <> 'carry' ORDER BY day DESC LIMIT 1) price ON true
    LEFT JOIN (SELECT posting_id, position_id, change FROM registry_accrual WHERE {OF_ACCOUNTS} AND earned = '{{}}')
        income ON kind <> 'carry' AND (income.posting_id, income.position_id) = (moved.posting_id, moved.position_id)
    ORDER BY first"""
ADJUSTED = f"""
    SELECT account_id, dated_on, share_class_id, distributor_id, cause, line.id,
           line.shares, line.accrued, cash, pays_on,
           (SELECT coalesce(sum(gain.cash), 0) FROM registry_freeze f JOIN registry_freezegain gain ON freeze_id = f.id
            WHERE f.account_id = position.account_id
            AND (gain.posting_id, gain.position_id) = (line.posting_id, line.position_id))
    FROM registry_adjustmentline line JOIN registry_adjustment USING (posting_id)
    JOIN registry_position position ON position.id = position_id WHERE {OF_ACCOUNTS} ORDER BY line.id"""


def last_released_day() -> date:
    """The trade date of the last run that holders have been shown."""
    last: date | None = Run.objects.exclude(released_at=None).aggregate(day=Max("trade_date"))["day"]
    return last or date.min


def dealings_by_account(accounts: Sequence[str], released: date) -> dict[str, list[Event]]:
    """Each account's events, oldest first. The last run's are dated T+1, which may be to come.

    They are of the released runs up to a trade date, so one that is released meanwhile is in none of the queries.
    """
    at_par = classes_at_par()
    shown = Q(posting__run__released_at__isnull=False, posting__run__trade_date__lte=released)
    found = [*_trades(accounts, shown), *_dividends(accounts, shown), *_unpriced(accounts, released, at_par)]
    found += _adjusted(accounts, at_par)
    order = {kind: place for place, kind in enumerate(Kind.values)}
    found.sort(key=lambda pair: (pair[1].dated_on, order[pair[1].kind]))
    by_account: dict[str, list[Event]] = {account: [] for account in accounts}
    for (account, _event), event in zip(found, _with_navs([pair[1] for pair in found], at_par), strict=True):
        by_account[account].append(event)
    return by_account


def classes_at_par() -> dict[str, Decimal]:
    """Each money-market class's par, which is its NAV."""
    return dict(ShareClass.objects.filter(fund__kind=Fund.Kind.MONEY_MARKET).values_list("code", "par"))


def profit(opening_value: Decimal, closing_value: Decimal, events: Iterable[Event]) -> Decimal:
    """Of a period, given its events. A value counts accrued income and `dividends_due`."""
    return closing_value - opening_value + sum((event.money_out - event.money_in for event in events), ZERO)


def dividends_due(events: Iterable[Event], day: date) -> Decimal:
    """Dividends that have left the NAV by the close of a day, and become shares only after it."""
    return sum((event.dividend for event in events if event.trade_date <= day < event.dated_on), ZERO)


def paid_ahead(events: Iterable[Event]) -> Decimal:
    """What a liquidation has paid for shares that it has not cancelled yet. Their last NAV still counts it."""
    paid = ZERO
    for event in events:
        if event.kind == Kind.LIQUIDATION_PAID:
            paid += event.money_out
        elif event.kind == Kind.LIQUIDATION_CLOSED:
            return ZERO
    return paid


def _trades(accounts: Sequence[str], shown: Q) -> Iterator[tuple[str, Event]]:
    confirmations = Confirmation.objects.filter(shown, application__account__in=accounts, amount__isnull=False)
    for each in confirmations.select_related("application").order_by("id"):
        shares, amount, fee, net = (figure or ZERO for figure in (each.shares, each.amount, each.fee, each.net))
        event = Event(
            each.confirmed_on,
            each.trade_date,
            each.share_class,
            each.application.distributor_id,
            each.type,
            shares,
            each.nav,
            fee,
            application=each.application_id,
            confirmation=each.id,
        )
        if each.type in (Business.PURCHASE, Business.SUBSCRIBE):
            yield each.account, replace(event, money_in=amount)
        elif shares and each.type == Business.CONVERT:
            # The top-up is the target's entry fee, so it is paid out of what goes into the target.
            top_up = each.top_up or ZERO
            yield (
                each.account,
                replace(event, kind="convert_out", shares=-shares, fee=fee - top_up, money_out=net + top_up),
            )
            into = replace(event, kind="convert_in", share_class=each.application.to_class, nav=None)
            yield each.account, replace(into, shares=each.to_shares or ZERO, fee=top_up, money_in=net + top_up)
        elif shares:
            yield each.account, replace(event, shares=-shares, money_out=net)


def _dividends(accounts: Sequence[str], shown: Q) -> Iterator[tuple[str, Event]]:
    # Unlike a join, it makes the planner start from these few positions and not from the dividends.
    of_accounts = RawSQL(OF_ACCOUNTS % {"accounts": "%s"}, [list(accounts)], BooleanField())
    dividends = Dividend.objects.filter(shown, of_accounts).order_by("id")
    for account, record_on, confirmed_on, share_class, distributor, method, cash, reinvested in dividends.values_list(
        "position__account",
        "record_on",
        "posting__run__confirmed_on",
        "position__share_class",
        "position__distributor",
        "method",
        "cash",
        "reinvested",
    ):
        event = Event(record_on, record_on, share_class, distributor, "cash_dividend", ZERO, None, dividend=cash)
        if method == DividendMethod.CASH:
            yield account, replace(event, money_out=cash)
        else:
            yield account, replace(event, dated_on=confirmed_on, kind="reinvest", shares=reinvested)


def _unpriced(accounts: Sequence[str], released: date, at_par: dict[str, Decimal]) -> Iterator[tuple[str, Event]]:
    """Shares that arrive or leave ahead of a day's dealing are worth the last NAV before it, or else the first."""
    rows = fetch(UNPRICED, {"accounts": list(accounts), "released": released})
    if changed := {row[0] for row in rows if row[5] == Kind.CLASS_OUT}:
        yield from _class_changes(changed, released, at_par)
    for account, dated_on, trade_date, share_class, distributor, kind, shares, nav, nav_on, income, transfer in rows:
        if kind == Kind.CLASS_OUT:
            continue
        if share_class in at_par:
            nav, nav_on = at_par[share_class], dated_on
        event = Event(dated_on, trade_date, share_class, distributor, kind, shares, nav, transfer=transfer)
        if kind != Kind.CARRY:
            value = ZERO if nav is None else r2(abs(shares) * nav) + (income if shares > 0 else -income)
            money_in, money_out = (value, ZERO) if shares > 0 else (ZERO, value)
            event = replace(event, money_in=money_in, money_out=money_out, is_valued=True, valued_on=nav_on)
        yield account, event


def _class_changes(accounts: set[str], released: date, at_par: dict[str, Decimal]) -> Iterator[tuple[str, Event]]:
    """The shares and their accrued income go out of one holding and into the other, so neither shows a profit."""
    positions = list(Position.objects.filter(account__in=accounts).values_list("id", flat=True))
    changes = ClassChange.objects.filter(
        position__in=positions, posting__run__released_at__isnull=False, posting__run__trade_date__lte=released
    )
    for each in changes.select_related("position", "target", "posting__run").order_by("id"):
        run, source, par = each.posting.run, each.position, at_par[each.position.share_class_id]
        place = (run.confirmed_on, run.trade_date, source.share_class_id, source.distributor_id)
        out = Event(*place, "class_out", -each.shares, par, transfer=run.pk, class_change=facts_of(each))
        into = replace(out, share_class=each.target.share_class_id, kind="class_in", shares=each.shares)
        value = r2(each.shares * par) + each.accrued
        yield source.account_id, replace(out, money_out=value)
        yield source.account_id, replace(into, money_in=value)


def _adjusted(accounts: Sequence[str], at_par: dict[str, Decimal]) -> Iterator[tuple[str, Event]]:
    """Its shares are neither paid for nor sold, so what they are worth counts as profit or loss."""
    rows = fetch(ADJUSTED, {"accounts": list(accounts)})
    for account, day, code, distributor, cause, line, shares, accrued, cash, pays_on, held in rows:
        event = Event(day, day, code, distributor, cause, shares, at_par.get(code), line=line, accrued=accrued)
        if cash:
            event = replace(event, money_in=max(ZERO, -cash), money_out=max(ZERO, cash), due_on=pays_on, held_back=held)
        yield account, event


def _with_navs(events: list[Event], at_par: dict[str, Decimal]) -> list[Event]:
    """A conversion in and a reinvestment store no NAV. A posted day's can't change, so it is looked up."""
    lacking = {place: event for place, event in enumerate(events) if event.kind in (Kind.CONVERT_IN, Kind.REINVEST)}
    stored = Nav.objects.filter(
        share_class__in={event.share_class for event in lacking.values()},
        day__in={event.trade_date for event in lacking.values()},
    )
    navs = {(code, day): nav for code, day, nav in stored.values_list("share_class", "day", "nav")}
    for place, event in lacking.items():
        nav = at_par.get(event.share_class) or navs.get((event.share_class, event.trade_date))
        events[place] = replace(event, nav=nav)
    return events
