"""Working statements out from the register: for any number of accounts, in a fixed number of queries."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from core.db import fetch
from core.money import ZERO, r2
from core.problems import Refused
from funds.calendar import ONE_DAY, Calendar
from funds.models import ShareClass
from funds.operations import load_calendar
from registry.dealings import OF_ACCOUNTS, SHOWN, Event, classes_at_par, dealings_by_account, dividends_due, paid_ahead
from registry.history import INCOME_BY_DAY
from registry.models import Account, Distributor, Run
from registry.registrar import the_registrar
from registry.statements.content import Balance, Line, Statement
from registry.statements.periods import Period

INCOME = f"""
    SELECT account_id, share_class_id, distributor_id, {INCOME_BY_DAY}
    FROM registry_accrual JOIN registry_position position ON position.id = position_id
    WHERE {OF_ACCOUNTS} AND first_day <= %(day)s AND {SHOWN} GROUP BY 1, 2, 3"""
NAVS = "SELECT coalesce(corrected, nav) AS nav, day FROM funds_nav WHERE share_class_id = code"
PRICES = f"""
    SELECT code, main_class_id IS NOT NULL, price.nav, price.day,
           EXISTS ({NAVS} AND published_at IS NULL AND day <= %(day)s AND day > coalesce(price.day, '-infinity')),
           EXISTS ({NAVS} AND published_at IS NOT NULL AND day > %(day)s)
           OR EXISTS (SELECT FROM funds_fund WHERE funds_fund.code = fund_id
                      AND last_dealing_on < %(day)s AND last_dealing_on <= price.day)
    FROM funds_shareclass LEFT JOIN LATERAL (
        {NAVS} AND published_at IS NOT NULL AND day <= %(day)s ORDER BY day DESC LIMIT 1) price ON true"""


@dataclass(frozen=True, slots=True)
class Reach:
    """How far the released runs go."""

    first_day: date
    released: date  # The last released trade date.
    confirmed_through: date

    @property
    def cleared_through(self) -> date:
        """The run of the last confirmation date is still to come, with that day's income, dividends and transfers."""
        return self.confirmed_through - ONE_DAY


def reach() -> Reach:
    first_day = the_registrar().first_day
    runs = Run.objects.filter(state=Run.State.POSTED).exclude(released_at=None).order_by("-trade_date")
    return Reach(first_day, *(runs.values_list("trade_date", "confirmed_on").first() or (date.min, first_day)))


class _Close:
    """The prices and the accounts' accrued incomes at the close of a day."""

    def __init__(self, day: date, accounts: Sequence[str], released: date, calendar: Calendar) -> None:
        self.day = day
        incomes = fetch(INCOME, {"accounts": list(accounts), "day": day, "released": released})
        self.accrued = {(account, code, distributor): income for account, code, distributor, income in incomes}
        self.navs: dict[str, tuple[Decimal | None, date | None]] = {}
        self.awaited: set[str] = set()
        self.side_classes: set[str] = set()
        at_par, last_working_day = classes_at_par(), calendar.before(day + ONE_DAY)
        for code, is_side_pocket, nav, nav_on, has_unpublished, has_later in fetch(PRICES, {"day": day}):
            if is_side_pocket:
                self.side_classes.add(code)
                continue
            if code in at_par:
                self.navs[code] = at_par[code], day
                continue
            self.navs[code] = nav, nav_on
            # A fund that publishes weekly skips days. A later NAV shows that none is coming for this one.
            # So does the NAV of a fund's last dealing day.
            if has_unpublished or not (has_later or (nav_on and nav_on >= last_working_day)):
                self.awaited.add(code)

    def balance(self, account: str, position: tuple[str, str], events: list[Event]) -> Balance:
        so_far = [event for event in events if event.dated_on <= self.day]
        shares = sum((event.shares for event in so_far), ZERO)
        if position[0] in self.side_classes:
            return Balance(shares, None, None, ZERO, ZERO, is_side_pocket=True)
        nav, nav_on = self.navs[position[0]] if shares else (None, None)
        if shares and nav is None:
            # Before a class's first NAV, its shares are worth what they came in at.
            nav, nav_on = so_far[-1].nav, so_far[-1].valued_on
        accrued = self.accrued.get((account, *position), ZERO)
        paid = min(paid_ahead(so_far), max(r2(shares * (nav or ZERO)) + accrued, ZERO))
        return Balance(shares, nav, nav_on, accrued, dividends_due(events, self.day), paid_ahead=paid)


def make_statements(accounts: Sequence[str], period: Period, today: date) -> list[Statement]:
    """From the register as it is now. `statement_of` gives the one that was issued, if there is one."""
    known, calendar = reach(), load_calendar()
    covered = _covered(period, known)
    opening = _Close(covered.first - ONE_DAY, accounts, known.released, calendar)
    closing = _Close(covered.last, accounts, known.released, calendar)
    classes = {each.code: str(each) for each in ShareClass.with_side_pockets.select_related("fund")}
    distributors = {each.code: str(each) for each in Distributor.objects.all()}
    names = dict(Account.objects.filter(number__in=accounts).values_list("number", "name"))
    registrar, statements = the_registrar().name, []
    for account, events in dealings_by_account(accounts, known.released).items():
        by_position = defaultdict(list)
        for event in events:
            by_position[event.position].append(event)
        lines, awaited = [], set()
        for (code, distributor), own in sorted(by_position.items()):
            first, last = (close.balance(account, (code, distributor), own) for close in (opening, closing))
            within = [event for event in own if covered.first <= event.dated_on <= covered.last]
            if within or not (first.is_empty and last.is_empty):
                lines.append(Line(code, classes[code], distributor, distributors[distributor], first, last, within))
            if (first.shares and code in opening.awaited) or (last.shares and code in closing.awaited):
                awaited.add(code)
        is_cleared = period.last <= known.cleared_through
        statements.append(
            Statement(registrar, account, names[account], period, covered, is_cleared, sorted(awaited), today, lines)
        )
    return statements


def _covered(period: Period, known: Reach) -> Period:
    if period.last < period.first:
        raise Refused(_("The last day can't be before the first."))
    if period.last < known.first_day:
        raise Refused(_("This register's records begin on %(day)s. Choose later dates.") % {"day": known.first_day})
    if period.first > known.confirmed_through:
        cause = _("Nothing is confirmed after %(day)s yet. Choose earlier dates.")
        raise Refused(cause % {"day": known.confirmed_through})
    return Period(max(period.first, known.first_day), min(period.last, known.confirmed_through))
