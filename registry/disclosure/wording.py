"""The text of each event's notice, in the active language."""

import re
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.utils.formats import date_format
from django.utils.translation import gettext as _

from core.money import ZERO, down2, r2
from funds.models import DividendPlan, Fund, Nav, Restriction
from funds.terms import ClassTerms, EntryFee, ExitFee, FundTerms
from funds.terms_text import CLASS_LABELS, DIVIDEND_OFFERS, FEE_LABELS, FUND_LABELS
from registry.clearing import totals_of
from registry.models import CalendarRevision, Disposal, LargeDay, Run, SideClass, SidePocket
from registry.rare.closures.wording import headline, moved
from registry.rare.side_pocket.paying import by_class, paid_so_far

Fact = tuple[object, object]
Fee = Decimal | tuple[EntryFee, ...] | tuple[ExitFee, ...]


class Text(NamedTuple):
    title: str
    body: str


class FeeChange(NamedTuple):
    """`class_name` is empty for a fee of the whole fund."""

    class_name: str
    key: str
    before: Fee
    after: Fee


def deferral(large: LargeDay, delay: int) -> Text:
    codes, accepted = {each.code for each in large.fund.classes.all()}, large.accepted or ZERO
    deferred = sum((total.deferred for total in totals_of(large.run) if total.share_class in codes), ZERO)
    facts: list[Fact] = [
        (_("Trade date"), large.run.trade_date),
        (_("The fund's shares on the working day before"), large.base),
        (_("Net redemption (shares)"), large.net_redemption),
        (_("Shares asked to be redeemed or converted out"), large.requested),
        (_("Shares accepted"), accepted),
        (_("Shares deferred"), deferred),
        (_("Shares cancelled"), large.requested - accepted - deferred),
    ]
    if delay:
        facts.append((_("Working days by which payment is delayed"), delay))
    lead = _("The fund had a large redemption. Deferred shares join the next open day's orders, at that day's NAV.")
    return notice_of(large.fund, _("a large redemption and its deferral"), lead, facts)


def restriction(each: Restriction, resumes_on: date | None) -> Text:
    facts = [*_restriction_facts(each), _resumes(resumes_on)]
    lead = _("To protect the fund's holders, dealing is restricted as follows. Other business goes on as usual.")
    return notice_of(each.fund, _subjects(each)[0], lead, facts)


def gives_resumption(body: str, day: date) -> bool:
    """Whether a restriction's notice still has the line that names this day."""
    return _line(*_resumes(day)) in body


def resumption(each: Restriction, resumes_on: date) -> Text:
    lead = _("The restriction below no longer applies from %(day)s.") % {"day": date_format(resumes_on)}
    return notice_of(each.fund, _subjects(each)[1], lead, _restriction_facts(each))


def dividend(plan: DividendPlan, terms: FundTerms) -> Text:
    share_class = plan.share_class
    base = share_class.navs.filter(day=plan.base_on, verified_at__isnull=False).first() if plan.base_on else None
    facts: list[Fact] = [
        (_("Share class"), f"{share_class} ({share_class.code})"),
        (_("Dividend per 10 shares (yuan)"), _exact(plan.per_10_shares, 3)),
        (_("Base date"), plan.base_on),
        (_("NAV on the base date"), base and _exact(base.corrected or base.nav, 4)),
        (_("Record date and ex-date"), plan.record_on),
        (_("Payment date"), plan.paid_on),
        (FUND_LABELS["dividend_methods"], DIVIDEND_OFFERS.get(" ".join(terms.dividend_methods))),
    ]
    lead = _("The fund pays a dividend on the shares that are registered on the record date.")
    return notice_of(share_class.fund, _("a dividend on class %(name)s") % {"name": share_class.name}, lead, facts)


def fee_change(fund: Fund, applies_from: date, changes: Sequence[FeeChange]) -> Text:
    labels = {**FUND_LABELS, **CLASS_LABELS, **FEE_LABELS}
    facts = [
        (
            f"{labels[each.key]} {each.class_name}".strip(),
            _("was %(before)s, becomes %(after)s") % {"before": _fee(each.before), "after": _fee(each.after)},
        )
        for each in changes
    ]
    lead = _("These fees change from %(day)s.") % {"day": date_format(applies_from)}
    return notice_of(fund, _("a change of fees"), lead, facts)


def opening(fund: Fund, terms: FundTerms, day: date) -> Text:
    buys, sells = terms.purchases_from == day, terms.redemptions_from == day
    subject = _("the opening of purchases") if buys else _("the opening of redemptions")
    facts: list[Fact] = [
        (FUND_LABELS["purchases_from"], terms.purchases_from),
        (FUND_LABELS["redemptions_from"], terms.redemptions_from),
        (FUND_LABELS["min_holding_days"], terms.min_holding_days or None),
    ]
    for share_class in terms.classes:
        facts += _class_facts(share_class, "min_first_purchase", "purchase_fee") if buys else []
        facts += _class_facts(share_class, "min_redemption", "redemption_fee") if sells else []
    lead = _("Orders are taken on working days. One made before 15:00 deals at that day's price.")
    return notice_of(fund, _("the opening of purchases and redemptions") if buys and sells else subject, lead, facts)


def taking_effect(fund: Fund, terms: FundTerms, run_id: int | None) -> Text:
    facts: list[Fact] = [(FUND_LABELS["custodian"], terms.custodian)]
    if terms.offering:
        facts.append((FUND_LABELS["offering"], " – ".join(map(date_format, terms.offering))))
    if run_id:
        wanted = {(each.code, "subscribe") for each in terms.classes}
        totals = [total for total in totals_of(Run.objects.get(pk=run_id)) if total[:2] in wanted]
        confirmed = [total for total in totals if total.status in ("confirmed", "partial")]
        facts += [
            (_("Subscriptions confirmed"), sum(total.applications for total in confirmed)),
            (_("Net amount subscribed (yuan)"), sum((total.net for total in confirmed), ZERO)),
            (_("Shares issued, with those from interest"), sum((total.shares for total in confirmed), ZERO)),
        ]
    lead = _("The fund's contract took effect on %(day)s.") % {"day": date_format(terms.effective)}
    return notice_of(fund, _("the contract taking effect"), lead, facts)


def nav_adjustment(nav: Nav) -> Text:
    share_class, factor = nav.share_class, nav.swing_factor
    facts: list[Fact] = [
        (_("Share class"), f"{share_class} ({share_class.code})"),
        (_("Trade date"), nav.day),
        (_("NAV that orders deal at"), _exact(nav.nav, 4)),
        (_("Swing factor"), _percent(factor) if factor else None),
    ]
    leads = [
        _("The NAV was swung, so that the day's dealing costs fall on those who dealt.") if factor else "",
        _("The NAV has more decimals, so that rounding harms no holder.") if nav.has_raised_precision else "",
    ]
    subject = _("swing pricing of class %(name)s") if factor else _("raised NAV precision of class %(name)s")
    return notice_of(share_class.fund, subject % {"name": share_class.name}, " ".join(leads).strip(), facts)


def calendar_change(fund: Fund, revision: CalendarRevision) -> Text:
    facts: list[Fact] = [
        (_(move["what"]), moved(move)) for move in revision.moves if move["in_notice"] and move["fund"] == fund.code
    ]
    rule = _("Orders and maturities of a closed day move to the next working day. Payment periods count working days.")
    lead = f"{headline(revision.closed, revision.opened)} {rule}"
    return notice_of(fund, _("a change of the trading calendar"), lead, dict.fromkeys(facts))


def side_pocket_opened(pocket: SidePocket) -> Text:
    facts: list[Fact] = [
        (_("Activation day"), pocket.opened_on),
        (_("Grounds and procedure"), " ".join(pocket.reason.split())),
        (_("Specified assets"), " ".join(pocket.assets.split())),
        (_("Their book value (yuan)"), pocket.book_value),
        (_("Part of the net assets"), f"{down2(pocket.book_value * 100 / pocket.net_assets)}%"),
        *((_side_shares(side), side.shares) for side in pocket.classes.select_related("share_class__fund")),
        (_("Dealing is suspended through"), pocket.suspended_until),
    ]
    lead = _(
        "The fund has opened a side pocket. Holders on the activation day get as many side shares as they hold. That "
        "day's purchases and redemptions deal in the main pocket only. Side shares have no published NAV, dividend or "
        "management fee, and can't be bought, redeemed or converted. Holders are paid as the assets are sold. When "
        "that will be, and at what price, is uncertain: it may be far below their book value."
    )
    halted = _("As the assets are half of the net assets or more, valuation, purchases and redemptions are suspended.")
    return notice_of(
        pocket.fund, _("the opening of a side pocket"), f"{lead} {halted}" if pocket.suspended_until else lead, facts
    )


def side_pocket_paid(disposal: Disposal) -> Text:
    pocket = disposal.pocket
    facts: list[Fact] = [
        (_("Activation day"), pocket.opened_on),
        (_("What was sold, and at what price"), " ".join(disposal.sold.split())),
        (_("Day of the disposal"), disposal.disposed_on),
        (_("Proceeds (yuan)"), disposal.proceeds),
        (_("Costs of the side pocket (yuan)"), disposal.costs),
        (_("Paid to holders (yuan)"), disposal.net),
        *(
            (f"{_('Paid for 10 side shares (yuan)')} {side.pk}", f"{down2(part * 1000 / side.shares) / 100:.4f}")
            for side, part in by_class(pocket, disposal.net).items()
        ),
        (_("Paid to holders on"), disposal.pays_on),
    ]
    lead = _("Assets in the side pocket were sold. What is left after costs is paid to all its holders, pro rata.")
    return notice_of(pocket.fund, _("side-pocket disposal no. %(number)s") % {"number": disposal.number}, lead, facts)


def side_pocket_closed(pocket: SidePocket) -> Text:
    facts: list[Fact] = [
        (_("Activation day"), pocket.opened_on),
        (_("Side pocket closed"), pocket.closed_on),
        (_("Book value at activation (yuan)"), pocket.book_value),
        (_("Paid from the side pocket in all (yuan)"), paid_so_far(pocket)),
    ]
    lead = _("The side pocket has nothing left to pay, so its shares were cancelled.")
    return notice_of(pocket.fund, _("the closing of a side pocket"), lead, facts)


def _side_shares(side: SideClass) -> str:
    return f"{_('Side shares')} {side.share_class} ({side.pk})"


def title_of(fund: Fund, subject: str) -> str:
    return _("%(fund)s: notice of %(subject)s") % {"fund": fund.name, "subject": subject}


def with_facts_of(current: str, edited: str) -> str:
    """A person's text with its list of facts replaced by the current one, or followed by it if it has none."""
    facts = [line for line in current.splitlines() if line.startswith("- ")]
    first_label = re.split("[:：]", facts[0])[0]
    listed = re.compile(rf"^{re.escape(first_label)}[:：].*(\n- .*)*", re.MULTILINE)
    text, found = listed.subn(lambda _old: "\n".join(facts), edited, count=1)
    return text if found else "\n".join([edited, "", *facts])


def _subjects(each: Restriction) -> tuple[str, str]:
    """What its start and its end are called."""
    subjects: dict[str, tuple[str, str]] = {
        Restriction.Kind.NO_PURCHASE: (_("the suspension of purchases"), _("the resumption of purchases")),
        Restriction.Kind.NO_REDEMPTION: (_("the suspension of redemptions"), _("the resumption of redemptions")),
        Restriction.Kind.NO_CONVERSION: (_("the suspension of conversions"), _("the resumption of conversions")),
        Restriction.Kind.DAILY_LIMIT: (_("a limit on large purchases"), _("the resumption of large purchases")),
        Restriction.Kind.SIZE_CAP: (_("a cap on the fund's size"), _("the end of the cap on the fund's size")),
        Restriction.Kind.NET_PURCHASE_CAP: (_("a cap on net purchases"), _("the end of the cap on net purchases")),
    }
    return subjects[each.kind]


def _resumes(day: date | None) -> Fact:
    return _("Resumes on"), day


def _restriction_facts(each: Restriction) -> list[Fact]:
    return [
        (_("Restriction"), each.get_kind_display()),
        (_("Limit (yuan)"), each.limit),
        (_("First trade date"), each.starts_on),
        (_("Last trade date"), each.ends_on),
    ]


def _class_facts(terms: ClassTerms, minimum: str, fee: str) -> list[Fact]:
    return [
        (f"{CLASS_LABELS[minimum]} {terms.name}", getattr(terms, minimum)),
        (f"{FEE_LABELS[fee]} {terms.name}", _fee(getattr(terms, fee))),
    ]


def _fee(fee: Fee) -> str:
    if isinstance(fee, Decimal):
        return _("%(rate)s a year") % {"rate": _percent(fee)}
    return " / ".join(map(_tier, fee)) or _("No fee")


def _tier(tier: EntryFee | ExitFee) -> str:
    rate = _percent(tier.rate)
    if isinstance(tier, ExitFee):
        text = _("%(rate)s from %(days)s days held (%(part)s to the fund)")
        return text % {"rate": rate, "days": tier.from_days, "part": _percent(tier.to_fund)}
    charge = rate if tier.fixed is None else _("¥%(amount)s an order") % {"amount": _shown(tier.fixed)}
    return _("%(fee)s from ¥%(amount)s") % {"fee": charge, "amount": _shown(tier.from_amount)}


def _exact(figure: Decimal, fewest_places: int) -> str:
    return f"{figure:.{max(fewest_places, -int(figure.normalize().as_tuple().exponent))}f}"


def _percent(rate: Decimal) -> str:
    return f"{_exact(rate * 100, 2)}%"


def _shown(value: object) -> str:
    if isinstance(value, date):
        return date_format(value)
    return f"{r2(value):,f}" if isinstance(value, Decimal) else str(value)


def _literal(text: str) -> str:
    """Names are people's text, and must not be read as Markdown."""
    return re.sub(r"([\\`*_\[\]<>&|~#])", r"\\\1", " ".join(text.split()))


def _line(label: object, value: object) -> str:
    return _literal(_("%(label)s: %(value)s") % {"label": label, "value": _shown(value)})


def notice_of(fund: Fund, subject: str, lead: str, facts: Iterable[Fact]) -> Text:
    """A fact with no value is left out."""
    lines = [
        f"- {_line(label, value)}"
        for label, value in [(_("Fund"), f"{fund.name} ({fund.code})"), *facts]
        if value is not None
    ]
    return Text(title_of(fund, subject), "\n\n".join([lead, "\n".join(lines), _literal(fund.manager)]))
