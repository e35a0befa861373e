"""New funds, new terms, and what comes of an offering."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import F
from django.utils.translation import gettext_noop

from core.approvals import Change, Line
from core.money import ZERO
from funds.calendar import ONE_DAY
from funds.models import Fund
from funds.operations import terms_on
from funds.terms import FundTerms
from funds.terms_file import parse_terms
from funds.terms_text import (
    CARRIES,
    CLASS_LABELS,
    DIVIDEND_OFFERS,
    FEE_LABELS,
    FUND_LABELS,
    ROUNDINGS,
    SERIES_LABELS,
    document_of,
    toml_keys,
)
from registry.changes.business import fund_line
from registry.choices import InvestorType
from registry.fund_terms import change_terms, latest_terms, set_up_fund, withdraw_terms
from registry.offerings import decide_launch, offering_of, record_interest

WORDS: dict[str, dict[Any, Any]] = {
    "kind": dict(Fund.Kind.choices),
    "dividend_methods": DIVIDEND_OFFERS,
    "reinvested_keep_holding": {True: gettext_noop("Yes"), False: gettext_noop("No")},
    "register_on_request": {True: gettext_noop("Yes"), False: gettext_noop("No")},
    "share_rounding": ROUNDINGS,
    "carry": CARRIES,
}
TIER_LABELS = {
    "subscription_fee": gettext_noop("Subscription fee, by yuan paid"),
    "purchase_fee": gettext_noop("Purchase fee, by yuan paid"),
    "redemption_fee": gettext_noop("Redemption fee, by days held (the fund's part)"),
}
SUBSCRIPTIONS_SHOWN = 20


def differences(old: FundTerms | None, new: FundTerms) -> list[Line]:
    """The keys that differ. Those of a class come under a line with its code."""
    before, after = document_of(old) if old else {}, document_of(new)
    lines = [line for line in _fund_lines(before, after) if line.before != line.after]
    old_classes, new_classes = ({each["code"]: each for each in keys.get("class", ())} for keys in (before, after))
    for code in {**new_classes, **old_classes}:
        heading, *others = _class_lines(old_classes.get(code, {}), new_classes.get(code, {}))
        if changed := [line for line in others if line.before != line.after]:
            lines += [heading, *changed]
    return [*lines, *_limit_lines(before, after)]


def _limit_lines(*sides: dict[str, Any]) -> Iterator[Line]:
    """A line for each limit that differs, with its name and the keys that do."""
    old, new = ({each["id"]: each for each in side.get("limit", ())} for side in sides)
    for name in {**new, **old}:
        pair = old.get(name, {}), new.get(name, {})
        if changed := {key for side in pair for key in side if pair[0].get(key) != pair[1].get(key)}:
            shown = ({key: side[key] for key in side if key in changed or key == "name"} for side in pair)
            before, after = (" ".join(toml_keys(side).split()) for side in shown)
            yield Line(gettext_noop("Investment limit"), before, after)


def _fund_lines(*sides: dict[str, Any]) -> Iterator[Line]:
    for key, label in FUND_LABELS.items():
        if key == "investors":
            for kind, name in InvestorType.choices:
                before, after = (str(name) if kind in side.get(key, ()) else "" for side in sides)
                yield Line(str(label), before, after, True)
        else:
            before, after = (_shown(key, side[key]) if key in side else "" for side in sides)
            yield Line(str(label), before, after, key in WORDS)
    for kind, name in SERIES_LABELS.items():
        before, after = (
            " + ".join(
                f"{part['series']} × {part['weight']}" for part in side.get("benchmark", ()) if part["kind"] == kind
            )
            for side in sides
        )
        yield Line(str(name), before, after)


def _shown(key: str, value: Any) -> str:
    if key in WORDS:
        return str(WORDS[key][" ".join(value) if isinstance(value, list) else value])
    return " – ".join(value) if key == "offering" else str(value)


def _class_lines(before: dict[str, Any], after: dict[str, Any]) -> Iterator[Line]:
    for key, label in CLASS_LABELS.items():
        yield Line(str(label), before.get(key, ""), after.get(key, ""))
    for key in FEE_LABELS:
        old, new = (dict(map(_tier, side.get(key, ()))) for side in (before, after))
        for bound in sorted({*old, *new}):
            yield Line(TIER_LABELS[key], old.get(bound, ""), new.get(bound, ""))


def _tier(tier: dict[str, Any]) -> tuple[Decimal, str]:
    """Its lower bound, and its text."""
    if "days" in tier:
        return Decimal(tier["days"]), f"≥ {tier['days']}: {tier['rate']} ({tier['to_fund']})"
    bound, fee = Decimal(tier["from"]), tier.get("rate") or f"¥{Decimal(tier['fixed']):,}"
    return bound, f"≥ {bound:,}: {fee}"


@dataclass
class NewFund(Change):
    """`document` holds the keys of a terms file."""

    kind = "new_fund"
    title = gettext_noop("Set up a fund")
    document: dict[str, Any]

    def subject(self) -> str:
        return parse_terms(self.document).code

    def compare(self) -> list[Line]:
        return differences(None, parse_terms(self.document))

    def apply(self) -> None:
        set_up_fund(self.document)


@dataclass
class TermsChange(Change):
    kind = "terms"
    title = gettext_noop("Change a fund's terms")
    document: dict[str, Any]
    applies_from: date

    def subject(self) -> str:
        return parse_terms(self.document).code

    def compare(self) -> list[Line]:
        new = parse_terms(self.document)
        return [
            fund_line(new.code),
            Line(gettext_noop("Terms apply from"), "", str(self.applies_from)),
            *differences(parse_terms(latest_terms(new.code).document), new),
        ]

    def apply(self) -> None:
        change_terms(self.document, self.applies_from)


@dataclass
class WithdrawTerms(Change):
    kind = "terms_withdrawal"
    title = gettext_noop("Withdraw coming terms")
    fund: str
    applies_from: date

    def subject(self) -> str:
        return self.fund

    def compare(self) -> list[Line]:
        withdrawn, restored = (terms_on(day)[self.fund] for day in (self.applies_from, self.applies_from - ONE_DAY))
        day = Line(gettext_noop("Terms apply from"), str(self.applies_from), "")
        return [fund_line(self.fund), day, *differences(withdrawn, restored)]

    def apply(self) -> None:
        withdraw_terms(self.fund, self.applies_from)


@dataclass
class InterestImport(Change):
    """`interest` is yuan by application id."""

    kind = "offering_interest"
    title = gettext_noop("Import subscriptions' interest")
    fund: str
    file: str
    interest: dict[int, Decimal]

    def subject(self) -> str:
        return self.fund

    def compare(self) -> list[Line]:
        given, total, changed = self.interest, ZERO, []
        fields = ("id", "distributor_id", "serial", "amount", "interest")
        rows = offering_of(self.fund).accepted().values_list(*(f"application__{field}" for field in fields))
        for application, distributor, serial, amount, stored in rows.iterator():
            total += stored or ZERO
            if application in given:
                changed.append((given[application] / amount, distributor, serial, stored or ZERO, given[application]))
        after = total + sum(new - old for *_key, old, new in changed)
        # A slip shows as interest that is too high for its money, so those come first.
        highest = sorted(changed, reverse=True)[:SUBSCRIPTIONS_SHOWN]
        return [
            fund_line(self.fund),
            Line(gettext_noop("File"), "", self.file),
            Line(gettext_noop("Subscriptions changed"), "", f"{len(changed):,}"),
            Line(gettext_noop("Interest in all (yuan)"), f"{total:,.2f}", f"{after:,.2f}"),
            *(
                Line(f"{distributor} {serial}", f"{old:,.2f}", f"{new:,.2f} ({part:.3%})")
                for part, distributor, serial, old, new in highest
            ),
        ]

    def apply(self) -> None:
        record_interest(self.fund, self.interest)


@dataclass
class LaunchDecision(Change):
    kind = "launch"
    title = gettext_noop("Decide an offering")
    fund: str
    goes_ahead: bool

    def subject(self) -> str:
        return self.fund

    def compare(self) -> list[Line]:
        offering = offering_of(self.fund)
        raised, launch = offering.raised(), Fund.Launch.GOES_AHEAD if self.goes_ahead else Fund.Launch.FAILED
        facts = {
            gettext_noop("Subscribers"): f"{raised.holders:,}",
            gettext_noop("Money raised (yuan)"): f"{raised.money:,.2f}",
            gettext_noop("Interest in all (yuan)"): f"{raised.interest:,.2f}",
            gettext_noop("Subscriptions without interest"): f"{raised.without_interest:,}",
        }
        # Interest that came in with the applications has had no second look before this one.
        earning = offering.accepted().filter(application__interest__gt=0)
        parts = earning.annotate(part=F("application__interest") / F("application__amount")).order_by("-part", "id")
        if highest := parts.values_list("application__distributor", "application__serial", "part").first():
            facts[gettext_noop("Highest interest for its money")] = "{} {}: {:.3%}".format(*highest)
        outcome = gettext_noop("Shares are confirmed on") if self.goes_ahead else gettext_noop("Refunded on")
        return [
            fund_line(self.fund),
            Line(gettext_noop("Outcome"), offering.fund.get_launch_display(), str(launch.label), True),
            Line(outcome, "", str(offering.settled_on)),
            *(Line(label, figure, figure) for label, figure in facts.items()),
        ]

    def apply(self) -> None:
        decide_launch(self.fund, goes_ahead=self.goes_ahead)
