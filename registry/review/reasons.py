"""What a run did with an application, in plain words, with the figures that decided it."""

from django.utils.translation import gettext as _

from core.money import ZERO
from registry.choices import Business, DividendMethod, InvestorType, Reason, Status
from registry.clearing.inputs import Inputs
from registry.models import Confirmation, Position
from registry.review.past import lots_before, shares_in
from registry.review.steps import written, written_rate
from registry.rules.day import Dealing

ABOUT_THE_POSITION = (Reason.INSUFFICIENT_SHARES, Reason.NOT_MATURED, Reason.FROZEN_SHARES)


def in_plain_words(confirmation: Confirmation, inputs: Inputs) -> list[str]:
    application, notes = confirmation.application, []
    if confirmation.was_deferred:
        notes.append(
            _("This takes up what was deferred of an application of %(day)s.") % {"day": application.trade_date}
        )
    if confirmation.reason:
        notes.append(_("Reason: %(reason)s.") % {"reason": Reason(confirmation.reason).label})
        notes += _particulars(confirmation, inputs)
    elif confirmation.nav is None or confirmation.type == Business.FORCED_REDEEM:
        notes.append(_what_happened(confirmation, inputs))
    if confirmation.deferred:
        text = _("%(shares)s shares are deferred to the next run, at that day's NAV.")
        notes.append(text % {"shares": written(confirmation.deferred)})
    elif confirmation.status == Status.PARTIAL and application.shares:
        text = _("%(shares)s shares are not confirmed, and stay with the holder.")
        notes.append(text % {"shares": written(application.shares - (confirmation.shares or ZERO))})
    if confirmation.refund:
        notes.append(_("¥%(amount)s is refunded.") % {"amount": written(confirmation.refund)})
    return notes


def _what_happened(confirmation: Confirmation, inputs: Inputs) -> str:
    application = confirmation.application
    if confirmation.status == Status.CANCELLED:
        return _("It was withdrawn before the close, so no money or shares moved.")
    if confirmation.type == Business.CANCEL:
        return _("It withdrew application %(serial)s.") % {"serial": application.ref}
    if confirmation.type == Business.DIVIDEND_METHOD:
        return _("For later dividends the choice is: %(method)s.") % {"method": application.get_method_display()}
    dealing = inputs.day.classes[confirmation.share_class]
    if confirmation.status == Status.ACCEPTED:
        return _("Its shares are worked out when the fund takes effect, on %(day)s.") % {"day": dealing.fund.effective}
    text = _("The position was left with less than the minimum balance of %(shares)s shares, so the rest was redeemed.")
    return text % {"shares": written(dealing.terms.min_balance)}


def _particulars(confirmation: Confirmation, inputs: Inputs) -> list[str]:
    application, reason = confirmation.application, confirmation.reason
    if reason == Reason.CANNOT_CANCEL:
        text = _("It names %(serial)s. Only an earlier application of the same account and day can be withdrawn, once.")
        return [text % {"serial": application.ref}]
    if reason == Reason.UNPAID:
        return [_("No money was recorded for it, so nothing was bought and nothing is refunded.")]
    if reason in ABOUT_THE_POSITION:
        return _position(confirmation, inputs)
    own = inputs.day.classes.get(application.share_class)
    if own is None:
        return []
    if reason == Reason.METHOD_NOT_OFFERED and own.fund.dividend_methods:
        methods = " / ".join(str(DividendMethod(each).label) for each in own.fund.dividend_methods)
        return [_("It offers: %(methods)s.") % {"methods": methods}]
    if reason == Reason.BELOW_MINIMUM and own.terms.min_instalment is not None and hasattr(application, "instalment"):
        text = _("A plan for class %(code)s takes at least ¥%(amount)s each time.")
        return [text % {"code": own.code, "amount": written(own.terms.min_instalment)}]
    source = own if application.shares else None
    target = inputs.day.classes.get(application.to_class) if source else own
    return [
        *(_leaving(reason, source) if source else []),
        *(_entering(reason, target, subscribing=application.type == Business.SUBSCRIBE) if target else []),
    ]


def _position(confirmation: Confirmation, inputs: Inputs) -> list[str]:
    positions = Position.objects.filter(
        account=confirmation.account,
        distributor=confirmation.application.distributor_id,
        share_class=confirmation.share_class,
    )
    by_position = lots_before(confirmation.posting_id, positions.values_list("pk", flat=True))
    lots, day = [lot for each in by_position.values() for lot in each], inputs.day.trade_date
    figures = {
        "held": written(shares_in(lots)),
        "free": written(shares_in(lot for lot in lots if lot.is_redeemable(day))),
        "day": day,
    }
    notes = [
        _("At this distributor the account held %(held)s shares, of which %(free)s had matured by %(day)s.") % figures,
        _("Earlier outflows of the same day, and shares that are frozen, count against them."),
    ]
    if coming := [lot for lot in lots if not lot.is_redeemable(day)]:
        calendar = inputs.calendar
        first = min(max(calendar.on_or_after(lot.holding_ends_on), calendar.after(lot.registered_on)) for lot in coming)
        notes.append(_("The next lot matures on %(day)s.") % {"day": first})
    return notes


def _leaving(reason: str, source: Dealing) -> list[str]:
    if reason == Reason.NOT_OPEN and not source.open_for_redemptions:
        text = _("Class %(code)s opens for redemptions on %(day)s.")
        return [text % {"code": source.code, "day": source.fund.redemptions_from}]
    if reason == Reason.BELOW_MINIMUM:
        text = _("Class %(code)s redeems at least %(shares)s shares at a time, or all that is left.")
        return [text % {"code": source.code, "shares": written(source.terms.min_redemption)}]
    return []


def _entering(reason: str, target: Dealing, *, subscribing: bool) -> list[str]:
    fund, terms = target.fund, target.terms
    if reason == Reason.NOT_OPEN and subscribing:
        text = _("Its offering is from %(first)s to %(last)s.")
        return [text % {"first": fund.offering[0], "last": fund.offering[1]}] if fund.offering else []
    if reason == Reason.NOT_OPEN and not target.open_for_purchases and not target.offering_failed:
        return [_("Class %(code)s opens for purchases on %(day)s.") % {"code": target.code, "day": fund.purchases_from}]
    if reason == Reason.BELOW_MINIMUM:
        text = _("Class %(code)s takes at least ¥%(first)s the first time, and ¥%(later)s after that.")
        first, later = written(terms.min_first_purchase), written(terms.min_purchase)
        return [text % {"code": target.code, "first": first, "later": later}]
    if reason == Reason.OVER_LIMIT and target.daily_limit is not None:
        text = _("The limit that day was ¥%(limit)s, over all the fund's classes and distributors.")
        return [text % {"limit": written(target.daily_limit)}]
    if reason == Reason.INELIGIBLE_INVESTOR:
        types = " / ".join(str(InvestorType(each).label) for each in fund.investors)
        return [_("It is sold to: %(types)s.") % {"types": types}]
    if reason == Reason.HOLDER_LIMIT and fund.max_holder:
        text = _("No account may come to hold %(limit)s or more of the fund's shares by buying.")
        return [text % {"limit": written_rate(fund.max_holder)}]
    return []
