"""The working of a dividend, and of a position's money-market income."""

from datetime import timedelta

from django.db.models import Sum
from django.utils.translation import gettext as _

from core.money import ZERO, from_hundredths
from registry.choices import EntryKind
from registry.class_changes import change_of, explanation_of
from registry.clearing.inputs import read_inputs
from registry.models import Accrual, ClassChange, Dividend, Entry, Position, Run
from registry.review.past import accrued_before, lots_before, shares_in
from registry.review.steps import Working, written
from registry.rules.day import MissingNav
from registry.rules.dividends import pay_dividend
from registry.rules.income import earn, earning_base
from registry.rules.register import Holding


def dividend_working(dividend: Dividend) -> Working:
    dealing = read_inputs(dividend.record_on).day.classes[dividend.position.share_class_id]
    holding, per_10 = _holding(dividend.position), dealing.dividend_per_10 or ZERO
    holding.shares = dividend.shares
    try:
        payout = pay_dividend(holding, dealing, per_10, dividend.method)
    except MissingNav:
        payout = None
    if payout is None:
        return Working(agrees=False)
    text = _("It goes to the shares that were on the register before the run of %(day)s.")
    working = Working([text % {"day": dividend.record_on}])
    remark = _("The shares held, times the amount for 10 shares")
    working.add(_("Dividend"), "{figure} × {plain} ÷ 10", dividend.shares, per_10, result=payout.cash, remark=remark)
    if payout.reinvested:
        working.add_shares(_("Shares reinvested"), payout.cash, dealing, dealing.nav(), result=payout.reinvested)
        if dealing.fund.reinvested_keep_holding:
            working.notes.append(
                _("The new shares are spread over the position's lots, and keep their holding starts.")
            )
    working.compare_with(dividend, {"method": payout.method, "cash": payout.cash, "reinvested": payout.reinvested})
    return working


def income_working(accrual: Accrual) -> Working:
    run, position = Run.objects.get(pk=accrual.posting_id), accrual.position
    day_of_run = read_inputs(run.trade_date).with_income_splits(run).day
    dealing = day_of_run.classes[position.share_class_id]
    holding = _holding(position)
    holding.shares = shares_in(lots_before(run.pk, [position.pk])[position.pk])
    holding.accrued = accrued_before(run.pk, position.pk)
    text = _(
        "The position held %(shares)s shares, and had accrued ¥%(accrued)s. Both earn, and so does each day's income."
    )
    working = Working([text % {"shares": written(holding.shares), "accrued": written(holding.accrued)}])
    earned = []
    for offset, day in enumerate(dealing.income):
        base = from_hundredths(earning_base(holding.shares, holding.accrued, dealing.terms.par))
        earned += earn(holding, [day], dealing.terms.par)
        label = _("Income of %(day)s") % {"day": accrual.first_day + timedelta(offset)}
        if day:
            values = from_hundredths(day.split.total), base, from_hundredths(day.split.weight_sum)
            remark = _("Its part of the class's income, cut down to the fen; the fen left go to the largest remainders")
            working.add(label, "{figure} × {figure} ÷ {figure}", *values, result=earned[-1], remark=remark)
    carries = Entry.with_drafts.filter(position=position, posting=run.pk, kind=EntryKind.CARRY)
    if carried := carries.aggregate(carried=Sum("shares"))["carried"]:
        is_whole = dealing.terms.is_exchange_class
        remark = _("One share for each whole ¥100 that has accrued") if is_whole else _("What has accrued, at par")
        working.add(str(EntryKind.CARRY.label), "", result=carried, remark=remark)
    if dealing.code in day_of_run.class_pairs and (change := change_of(run.pk, position)):
        working.notes.append(explanation_of(change))
    # Income that arrives in a class which nobody held has earned nothing there on any day.
    working.compare_with(accrual, {"earned": earned or [ZERO] * len(accrual.earned)})
    return working


def class_change_working(change: ClassChange) -> Working:
    working = Working([explanation_of(change)])
    entries = Entry.with_drafts.filter(position=change.target_id, posting=change.posting_id, kind=EntryKind.CLASS_IN)
    lots = list(entries.order_by("id").values_list("shares", flat=True))
    working.add_sum(_("Shares moved, lot by lot"), lots, result=sum(lots, ZERO))
    working.compare_with(change, {"shares": sum(lots, ZERO)})
    return working


def _holding(position: Position) -> Holding:
    return Holding(position.pk, position.account_id, position.distributor_id, position.share_class_id)
