"""Planning a dividend."""

from datetime import date
from decimal import Decimal

from django.db import transaction
from django.utils.translation import gettext as _

from core.money import ZERO
from core.problems import Refused
from funds.models import DividendPlan, Nav
from funds.operations import load_calendar, terms_on
from registry.locks import lock_register
from registry.models import ClassTotal
from registry.registrar import first_uncleared_day
from registry.rules.dividends import check_plan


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
    funds = terms_on(record_on).values()
    if not any(fund.dividend_methods and each.code == share_class for fund in funds for each in fund.classes):
        raise Refused(_("Class %(code)s pays no dividends.") % {"code": share_class})
    if per_10_shares <= 0:
        raise Refused(_("A dividend must be above zero."))
    if not base_on <= record_on <= paid_on:
        raise Refused(_("The base date, the record date and the payment date must come in that order."))
    if record_on < first_uncleared_day() or not load_calendar().is_working_day(record_on):
        raise Refused(_("The record date must be a working day that has not been cleared."))
    if DividendPlan.objects.filter(share_class=share_class, record_on=record_on).exists():
        raise Refused(_("This class already has a dividend on that record date."))
    base = Nav.objects.filter(share_class=share_class, day=base_on).exclude(verified_at=None).first()
    if base is None:
        raise Refused(
            _("Class %(subject)s has no verified NAV for %(day)s.") % {"subject": share_class, "day": base_on}
        )
    total = ClassTotal.objects.filter(share_class=share_class).first()
    shares = total.shares if total else ZERO
    reason = check_plan(per_10_shares, base_nav=base.nav, shares=shares, undistributed=undistributed, realised=realised)
    if reason == "under_par":
        raise Refused(_("The base date's NAV less the dividend per share would be under par."))
    if reason:
        raise Refused(_("The dividend is more than the distributable profit."))
    return DividendPlan.objects.create(
        share_class_id=share_class, per_10_shares=per_10_shares, base_on=base_on, record_on=record_on, paid_on=paid_on
    )
