"""A correction in a holder's words. Facts come back from JSON, so their dates and figures are text."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from registry.rare.corrections.size import written

MOST_TOLD = 8


def explanation(facts: Mapping[str, Any], line_facts: Mapping[str, Any]) -> str:
    steps = line_facts.get("steps", [])
    sentences = [*_errors(facts), *steps_in_words(steps[:MOST_TOLD])]
    if more := len(steps[MOST_TOLD:]):
        sentences.append(_("Further figures that change: %(count)s.") % {"count": more})
    return " ".join([*sentences, _("This puts you where you would have been without the error.")])


def _errors(facts: Mapping[str, Any]) -> list[str]:
    figures = facts.get("figures", [])
    if len(figures) > 2 and figures[0][1] != figures[-1][1]:
        days = {"first": figures[0][1], "last": figures[-1][1]}
        return [_("Figures published for %(first)s to %(last)s were wrong.") % days]
    return [
        _error_sentence(facts, code)
        % {"code": code, "day": day, "was": written(Decimal(was)), "right": written(Decimal(right))}
        for code, day, was, right in figures
    ] or [_("A published figure was wrong.")]


def _error_sentence(facts: Mapping[str, Any], code: str) -> str:
    if not facts["is_income"]:
        return _("Class %(code)s's NAV for %(day)s was %(right)s, not %(was)s.")
    if code in facts["per_100"]:
        return _("Class %(code)s's income per 100 shares for %(day)s was %(right)s, not %(was)s.")
    return _("Class %(code)s's income per 10,000 shares for %(day)s was %(right)s, not %(was)s.")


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
        "class_out": _("The move of %(day)s to the other class comes to %(right)s shares, not %(was)s."),
        "class_in": _("The move of %(day)s into this class comes to %(right)s shares, not %(was)s."),
        "corrected_shares": _("The correction of %(day)s has already changed the shares by %(was)s."),
        "corrected_cash": _("The correction of %(day)s has already changed the cash by ¥%(was)s."),
    }
    return [
        sentences[kind] % {"day": day, "was": f"{Decimal(was):,.2f}", "right": f"{Decimal(right):,.2f}"}
        for day, kind, was, right in steps
    ]
