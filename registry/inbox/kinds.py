"""What each kind of message says, in the active language. To add a kind, add its function to `KINDS`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.urls import reverse
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from registry.adjustments.explaining import explain
from registry.adjustments.frozen import held_back
from registry.choices import Business, DividendMethod, Reason, Status
from registry.models import AdjustmentLine, Message
from registry.rare.closures import wording as closures
from registry.statements.periods import Period

Facts = Mapping[str, Any]


@dataclass(frozen=True, slots=True)
class Wording:
    """Plain text, and the path of the page that the message is about."""

    title: str
    body: str
    path: str


def wording_of(message: Message) -> Wording:
    return KINDS[message.kind](message.facts)


def _written(facts: Facts, *figures: str) -> dict[str, Any]:
    return {**facts, **{name: f"{Decimal(facts[name]):,.2f}" for name in figures if facts.get(name)}}


def _confirmation(facts: Facts) -> Wording:
    shown = _written(facts, "shares", "amount", "fee", "net", "deferred", "to_shares", "refund")
    shown |= {"business": Business(facts["type"]).label, "status": Status(facts["status"]).label}
    lines = [_("Trade date: %(trade_date)s.") % shown, *_outcome(facts, shown)]
    if facts.get("reason"):
        lines.append(_("Reason: %(reason)s.") % {"reason": Reason(facts["reason"]).label})
    if Decimal(facts.get("deferred", 0)):
        shown["status"] = _("Partly deferred")
        lines.append(_("%(deferred)s shares are deferred to the next open day, at that day's NAV.") % shown)
    if Decimal(facts.get("refund", 0)):
        lines.append(_("%(refund)s yuan are refunded.") % shown)
    title = _("%(business)s, %(fund)s: %(status)s") % shown
    return Wording(title, "\n".join(lines), reverse("portal:order", args=[facts["application"]]))


def _outcome(facts: Facts, shown: Facts) -> list[str]:
    if facts["status"] not in (Status.CONFIRMED, Status.PARTIAL):
        return []
    if facts["type"] == Business.DIVIDEND_METHOD:
        return [_("Your dividend method is now: %(method)s.") % {"method": DividendMethod(facts["method"]).label}]
    if not Decimal(facts.get("shares", 0)):
        return []
    if facts["type"] in (Business.PURCHASE, Business.SUBSCRIBE):
        return [_("%(amount)s yuan bought %(shares)s shares, with a fee of %(fee)s yuan.") % shown]
    if facts["type"] == Business.CONVERT:
        return [_("%(shares)s shares became %(to_shares)s shares of %(to_fund)s, for a fee of %(fee)s yuan.") % shown]
    return [_("%(shares)s shares were redeemed. You receive %(net)s yuan, after a fee of %(fee)s yuan.") % shown]


def _dividend(facts: Facts) -> Wording:
    shown = _written(facts, "shares", "cash", "reinvested")
    lines = [_("The %(shares)s shares that you held on %(record_on)s earned %(cash)s yuan.") % shown]
    if facts["method"] == DividendMethod.REINVEST:
        lines.append(_("It was reinvested as %(reinvested)s shares.") % shown)
    else:
        lines.append(_("It is paid in cash."))
    return Wording(_("Dividend from %(fund)s") % shown, "\n".join(lines), reverse("portal:holdings"))


def _adjustment(facts: Facts) -> Wording:
    line = AdjustmentLine.objects.select_related("posting__adjustment").get(pk=facts["line"])
    adjustment = line.posting.adjustment
    shown = {"fund": facts["fund"], "cause": adjustment.get_cause_display(), "day": adjustment.pays_on}
    held = held_back([line])[line.pk]
    shown |= {"shares": f"{line.shares:+,.2f}", "accrued": f"{line.accrued:+,.2f}"}
    shown |= {"cash": f"{abs(line.cash - held):,.2f}", "held": f"{held:,.2f}"}
    lines = [explain(adjustment, line)]
    if line.shares:
        lines.append(_("Change in your shares: %(shares)s.") % shown)
    if line.accrued:
        lines.append(_("Change in your accrued income: %(accrued)s yuan.") % shown)
    if line.cash > held:
        lines.append(_("%(cash)s yuan are due to you on %(day)s.") % shown)
    elif line.cash < 0:
        lines.append(_("%(cash)s yuan are to be paid back by %(day)s.") % shown)
    if held:
        lines.append(_("%(held)s yuan are held back for you until the freeze ends.") % shown)
    path = reverse("portal:position", args=[line.position_id], fragment="adjustments")
    return Wording(_("%(fund)s: %(cause)s") % shown, "\n".join(lines), path)


def _maturity(facts: Facts) -> Wording:
    shown = _written(facts, "shares")
    body = _("%(shares)s shares are past their minimum holding period from %(day)s. You may redeem them or keep them.")
    return Wording(_("Shares of %(fund)s have matured") % shown, body % shown, reverse("portal:maturities"))


def _document_expiring(facts: Facts) -> Wording:
    body = _("The identity document on file is valid through %(day)s. Please give the registrar a current one.")
    title = _("Your identity document has expired") if facts["is_past"] else _("Your identity document expires soon")
    return Wording(title, body % facts, reverse("portal:profile"))


def _notice(facts: Facts) -> Wording:
    title = facts["title_en"] if facts["title_en"] and get_language() == "en" else facts["title"]
    body = _("%(fund)s, which you hold, has published a notice.") % facts
    return Wording(title, body, reverse("announcement", args=[facts["notice"]]))


def _meeting(facts: Facts) -> Wording:
    body = _("You held this fund on the record date, %(record_on)s. You can vote until the end of %(held_on)s.") % facts
    title = _("Vote at the holders’ meeting of %(fund)s") % facts
    return Wording(title, body, reverse("portal:meeting", args=[facts["meeting"]]))


def _calendar(facts: Facts) -> Wording:
    return Wording(_("The trading calendar has changed"), closures.explanation(facts), reverse("portal:holdings"))


def _answer(facts: Facts) -> Wording:
    title = _("Your complaint has been answered") if facts["is_complaint"] else _("Your question has been answered")
    return Wording(title, facts["answer"], reverse("portal:question", args=[facts["question"]]))


def _statement(facts: Facts) -> Wording:
    period = Period(date.fromisoformat(facts["first"]), date.fromisoformat(facts["last"]))
    title = _("Your statement for %(period)s is ready") % {"period": period.label}
    body = _("It shows your holdings, every movement and your profit from %(first)s to %(last)s.") % facts
    return Wording(title, body, reverse("portal:statements", query={"first": period.first, "last": period.last}))


KINDS: dict[str, Callable[[Facts], Wording]] = {
    "adjustment": _adjustment,
    "answer": _answer,
    "calendar": _calendar,
    "confirmation": _confirmation,
    "dividend": _dividend,
    "document_expiring": _document_expiring,
    "maturity": _maturity,
    "meeting": _meeting,
    "notice": _notice,
    "statement": _statement,
}
