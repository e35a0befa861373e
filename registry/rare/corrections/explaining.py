"""A correction in a holder's words. Facts come back from JSON, so their dates and figures are text."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from registry.rare.corrections.size import written

MOST_TOLD = 8


def explanation(facts: Mapping[str, Any], line_facts: Mapping[str, Any]) -> str:
    sentences = [*_errors(facts), *steps_in_words(line_facts.get("steps", []))]
    return " ".join([*sentences, _("This puts you where you would have been without the error.")])


def _errors(facts: Mapping[str, Any]) -> list[str]:
    figures = facts.get("figures", [])
    if len(figures) > 2:
        days = {"first": figures[0][1], "last": figures[-1][1]}
        return [_("Figures published for %(first)s to %(last)s were wrong.") % days]
    if facts.get("is_income"):
        sentence = _("Class %(code)s's income per 10,000 shares for %(day)s was %(right)s, not %(was)s.")
    else:
        sentence = _("Class %(code)s's NAV for %(day)s was %(right)s, not %(was)s.")
    return [
        sentence % {"code": code, "day": day, "was": written(Decimal(was)), "right": written(Decimal(right))}
        for code, day, was, right in figures
    ] or [_("A published figure was wrong.")]


def steps_in_words(steps: list[list[str]]) -> list[str]:
    sentences = {
        "purchase": _("The purchase of %(day)s comes to %(right)s shares, not %(was)s."),
        "convert_in": _("The conversion of %(day)s comes to %(right)s shares, not %(was)s."),
        "redeem": _("The redemption of %(day)s comes to ¥%(right)s, not ¥%(was)s."),
        "forced_redeem": _("The small balance redeemed on %(day)s comes to ¥%(right)s, not ¥%(was)s."),
        "dividend": _("The cash dividend of %(day)s comes to ¥%(right)s, not ¥%(was)s."),
        "reinvest": _("The dividend reinvested on %(day)s comes to %(right)s shares, not %(was)s."),
        "income": _("Income since %(day)s comes to ¥%(right)s, not ¥%(was)s."),
        "transfer_out": _("The transfer of %(day)s comes to %(right)s shares, not %(was)s."),
        "transfer_in": _("The transfer of %(day)s comes to %(right)s shares, not %(was)s."),
        "corrected_shares": _("The correction of %(day)s has already changed the shares by %(was)s."),
        "corrected_cash": _("The correction of %(day)s has already changed the cash by ¥%(was)s."),
    }
    told = [
        sentences[kind] % {"day": day, "was": f"{Decimal(was):,.2f}", "right": f"{Decimal(right):,.2f}"}
        for day, kind, was, right in steps[:MOST_TOLD]
    ]
    if more := len(steps[MOST_TOLD:]):
        told.append(_("Further figures that change: %(count)s.") % {"count": more})
    return told
