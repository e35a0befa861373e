"""Planning a dividend."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db import transaction
from django.db.models import Sum
from django.utils.translation import gettext as _

from core.db import fetch
from core.money import ZERO
from core.problems import Refused
from funds.models import DividendPlan, Fund, Nav
from funds.operations import load_calendar, terms_on
from funds.terms import PAR, FundTerms
from registry.disclosure.recalls import recall_for_dividend
from registry.locks import lock_register
from registry.models import ClassTotal
from registry.registrar import first_uncleared_day
from registry.rules.dividends import check_plan, dividend_cash

# As a run pays it: each position's cash is rounded, and what is too small to buy 0.01 shares is paid out.
PAYOUTS = """
    WITH choice AS (
        SELECT DISTINCT ON (c.account) c.account, a.method FROM registry_confirmation c
        JOIN registry_run run ON run.posting_id = c.posting_id AND run.state = 'posted'
        JOIN registry_application a ON a.id = c.application_id
        WHERE c.type = 'dividend_method' AND c.status = 'confirmed' AND c.share_class = %(class)s
        ORDER BY c.account, c.id DESC
    ), payout AS (
        SELECT account_id, round(shares * %(per_share)s, 2) AS cash,
               CASE WHEN method = ANY (%(offered)s) THEN method ELSE %(default)s END AS method
        FROM registry_position LEFT JOIN choice ON account = account_id WHERE share_class_id = %(class)s AND shares > 0
    )
    SELECT count(DISTINCT account_id), coalesce(sum(cash), 0.00),
           coalesce(sum(cash) FILTER (WHERE method = 'reinvest' AND cash >= %(least)s), 0.00)
    FROM payout
"""


class Payouts(NamedTuple):
    holders: int
    in_cash: Decimal
    reinvested: Decimal  # In yuan.


@dataclass(frozen=True)
class Checks:
    """The figures of a plan's two checks, on the register as it stands."""

    fund: FundTerms
    base_nav: Decimal
    other_per_10_shares: Decimal
    nav_after: Decimal
    shares: Decimal
    total: Decimal
    distributable: Decimal
    reason: str | None

    @property
    def keeps_par(self) -> bool:
        return self.nav_after >= PAR

    @property
    def is_within_profit(self) -> bool:
        return self.total <= self.distributable


def check_dividend(
    share_class: str,
    per_10_shares: Decimal,
    *,
    base_on: date,
    record_on: date,
    paid_on: date,
    undistributed: Decimal,
    realised: Decimal,
) -> Checks:
    """Refuse a plan that makes no sense, and work out the checks of any other."""
    funds = terms_on(record_on).values()
    fund = next((fund for fund in funds for each in fund.classes if each.code == share_class), None)
    if fund is None or not fund.dividend_methods:
        raise Refused(_("Class %(code)s pays no dividends.") % {"code": share_class})
    if stopped := Fund.objects.filter(code=fund.code, last_dealing_on__lt=record_on).first():
        raise Refused(_("This fund’s last dealing day was %(day)s.") % {"day": stopped.last_dealing_on})
    if per_10_shares <= 0:
        raise Refused(_("A dividend must be above zero."))
    if not base_on <= record_on <= paid_on:
        raise Refused(_("The base date, the record date and the payment date must come in that order."))
    if record_on < first_uncleared_day() or not load_calendar().is_working_day(record_on):
        raise Refused(_("The record date must be a working day that has not been cleared."))
    if not load_calendar().is_working_day(paid_on):
        raise Refused(_("The payment date must be a working day."))
    if DividendPlan.objects.filter(share_class=share_class, record_on=record_on).exists():
        raise Refused(_("This class already has a dividend on that record date."))
    nav = verified_nav(share_class, base_on)
    total = ClassTotal.objects.filter(share_class=share_class).first()
    shares = total.shares if total else ZERO
    others = dividends_after(share_class, base_on)
    nav_left, distributable = nav - others / 10, min(undistributed, realised) - dividend_cash(shares, others)
    return Checks(
        fund=fund,
        base_nav=nav,
        other_per_10_shares=others,
        nav_after=nav_left - per_10_shares / 10,
        shares=shares,
        total=dividend_cash(shares, per_10_shares),
        distributable=distributable,
        reason=check_plan(
            per_10_shares, base_nav=nav_left, shares=shares, undistributed=distributable, realised=distributable
        ),
    )


def dividends_after(share_class: str, base_on: date) -> Decimal:
    """The yuan per 10 shares of the plans that the base date's NAV and profit have yet to bear."""
    plans = DividendPlan.objects.filter(share_class=share_class, record_on__gt=base_on)
    per_10_shares: Decimal = plans.aggregate(all=Sum("per_10_shares", default=ZERO))["all"]
    return per_10_shares


def verified_nav(share_class: str, day: date) -> Decimal:
    if found := Nav.objects.filter(share_class=share_class, day=day).exclude(verified_at=None).first():
        return found.corrected or found.nav
    raise Refused(_("Class %(subject)s has no verified NAV for %(day)s.") % {"subject": share_class, "day": day})


def foresee_payouts(share_class: str, per_10_shares: Decimal, checks: Checks) -> Payouts:
    """What today's holders would get, by the methods that they have chosen."""
    offered = list(checks.fund.dividend_methods)
    least_shares = Decimal("0.01" if checks.fund.share_rounding == "down" else "0.005")
    values = {"class": share_class, "per_share": per_10_shares / 10, "offered": offered, "default": offered[0]}
    [(holders, total, reinvested)] = fetch(PAYOUTS, {**values, "least": least_shares * checks.nav_after})
    return Payouts(holders, total - reinvested, reinvested)


@transaction.atomic
def plan_dividend(
    share_class: str,
    per_10_shares: Decimal,
    *,
    base_on: date,
    record_on: date,
    paid_on: date,
    undistributed: Decimal,
    realised: Decimal,
) -> DividendPlan:
    """The profits are the class's at the base date, from the manager's books."""
    lock_register()
    dates = {"base_on": base_on, "record_on": record_on, "paid_on": paid_on}
    reason = check_dividend(share_class, per_10_shares, **dates, undistributed=undistributed, realised=realised).reason
    if reason == "under_par":
        raise Refused(_("The base date's NAV less the dividend per share would be under par."))
    if reason:
        raise Refused(_("The dividend is more than the distributable profit."))
    return DividendPlan.objects.create(share_class_id=share_class, per_10_shares=per_10_shares, **dates)


def dividend_of(share_class: str, record_on: date) -> DividendPlan:
    if plan := DividendPlan.objects.filter(share_class=share_class, record_on=record_on).first():
        return plan
    raise Refused(_("This class has no dividend on that record date."))


@transaction.atomic
def withdraw_dividend(share_class: str, record_on: date) -> None:
    lock_register()
    if record_on < first_uncleared_day():
        raise Refused(_("The record date has been cleared, so the dividend stands."))
    plan = dividend_of(share_class, record_on)
    recall_for_dividend(plan)
    plan.delete()
