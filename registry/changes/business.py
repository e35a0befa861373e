"""Changes to the calendar, to restrictions, and to distributors and their agreements."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext_noop

from core.approvals import Change, Line
from core.money import ONE, ZERO
from funds.calendar import ONE_DAY
from funds.models import Fund, Restriction
from registry import distributors
from registry.closures import closures_of, preview_closures, set_closures
from registry.models import Agreement
from registry.rare.closures import Move
from registry.restrictions import lift_restriction, restrict, restriction_of

OPEN, CLOSED = gettext_noop("Working day"), gettext_noop("Exchanges closed")
MINIMUMS = {
    "min_first_purchase": gettext_noop("Minimum first purchase (yuan)"),
    "min_purchase": gettext_noop("Minimum later purchase (yuan)"),
    "min_redemption": gettext_noop("Minimum redemption (shares)"),
}


def fund_line(code: str) -> Line:
    name = f"{code} {Fund.objects.get(code=code)}"
    return Line(gettext_noop("Fund"), name, name)


def _distributor_line(code: str) -> Line:
    name = f"{code} {distributors.distributor_of(code).name}".strip()
    return Line(gettext_noop("Distributor"), name, name)


@dataclass
class CalendarChange(Change):
    """`closures` are all of the year's, as ISO dates."""

    kind = "calendar"
    title = gettext_noop("Change the trading calendar")
    year: int
    closures: list[str]

    def subject(self) -> str:
        return str(self.year)

    def compare(self) -> list[Line]:
        stored = closures_of(self.year)
        before, after = set(stored or ()), set(self._days())
        count = Line(gettext_noop("Weekdays closed"), "" if stored is None else str(len(before)), str(len(after)))
        was_open = "" if stored is None else OPEN
        return [count] + [
            Line(str(day), was_open, CLOSED, True) if day in after else Line(str(day), CLOSED, OPEN, True)
            for day in sorted(before ^ after)
        ]

    def apply(self) -> None:
        set_closures(self.year, self._days())

    def check(self) -> None:
        self.moves()

    def moves(self) -> list[Move]:
        """They are no part of `compare`, or each order that came in meanwhile would void the proposal."""
        return preview_closures(self.year, self._days())

    def _days(self) -> list[date]:
        return [date.fromisoformat(day) for day in self.closures]


@dataclass
class NewRestriction(Change):
    kind = "restriction"
    title = gettext_noop("Restrict dealing")
    fund: str
    restriction: str
    starts_on: date
    ends_on: date
    limit: Decimal | None = None

    def subject(self) -> str:
        return f"{self.fund} {self.restriction} {self.starts_on}"

    def compare(self) -> list[Line]:
        lines = [
            fund_line(self.fund),
            Line(gettext_noop("Restriction"), "", str(Restriction.Kind(self.restriction).label), True),
            Line(gettext_noop("Trade dates"), "", f"{self.starts_on} – {self.ends_on}"),
        ]
        return lines if self.limit is None else [*lines, Line(gettext_noop("Limit (yuan)"), "", f"{self.limit:,.2f}")]

    def apply(self) -> None:
        restrict(self.fund, self.restriction, self.starts_on, self.ends_on, self.limit)


@dataclass
class LiftRestriction(Change):
    kind = "restriction_end"
    title = gettext_noop("End a restriction early")
    fund: str
    restriction_id: int
    lifted_on: date

    def subject(self) -> str:
        return f"{self.fund} #{self.restriction_id}"

    def compare(self) -> list[Line]:
        old = restriction_of(self.restriction_id)
        stays, kind = self.lifted_on > old.starts_on, old.get_kind_display()
        days = f"{old.starts_on} – {self.lifted_on - ONE_DAY}" if stays else ""
        limit = "" if old.limit is None else f"{old.limit:,.2f}"
        return [
            fund_line(old.fund_id),
            Line(gettext_noop("Restriction"), kind, kind if stays else "", True),
            Line(gettext_noop("Trade dates"), f"{old.starts_on} – {old.ends_on}", days),
            *([Line(gettext_noop("Limit (yuan)"), limit, limit if stays else "")] if limit else []),
        ]

    def apply(self) -> None:
        lift_restriction(self.restriction_id, self.lifted_on)


def _range(sells_all: bool) -> str:
    return gettext_noop("Every class") if sells_all else gettext_noop("Agreed classes only")


@dataclass
class NewDistributor(Change):
    kind = "new_distributor"
    title = gettext_noop("Add a distributor")
    code: str
    name: str
    sells_all: bool

    def subject(self) -> str:
        return self.code

    def compare(self) -> list[Line]:
        return [
            Line(gettext_noop("Distributor code"), "", self.code),
            Line(gettext_noop("Distributor's name"), "", self.name),
            Line(gettext_noop("Sells"), "", _range(self.sells_all), True),
        ]

    def apply(self) -> None:
        distributors.add_distributor(self.code, self.name, sells_all=self.sells_all)


@dataclass
class DistributorChange(Change):
    kind = "distributor"
    title = gettext_noop("Change a distributor")
    code: str
    name: str
    sells_all: bool

    def subject(self) -> str:
        return self.code

    def compare(self) -> list[Line]:
        old = distributors.distributor_of(self.code)
        lines = [
            Line(gettext_noop("Distributor's name"), old.name, self.name),
            Line(gettext_noop("Sells"), _range(old.sells_all), _range(self.sells_all), True),
        ]
        if old.sells_all != self.sells_all:
            agreed = ", ".join(old.agreements.order_by("share_class_id").values_list("share_class", flat=True))
            lines.append(Line(gettext_noop("Agreed classes"), agreed, agreed))
        return lines

    def apply(self) -> None:
        distributors.change_distributor(self.code, self.name, sells_all=self.sells_all)


def _agreement_lines(code: str, before: Agreement | None, after: Agreement | None) -> list[Line]:
    def line(label: str, field: str, places: int) -> Line:
        values = [getattr(each, field) if each else None for each in (before, after)]
        # A discount of zero waives the fee, while a minimum of zero is no minimum.
        shown = [
            "" if value is None or (field in MINIMUMS and not value) else f"{value:,.{places}f}" for value in values
        ]
        return Line(label, shown[0], shown[1])

    minimums = [line(label, field, 2) for field, label in MINIMUMS.items()]
    return [
        Line(gettext_noop("Share class"), code if before else "", code if after else ""),
        line(gettext_noop("Fee discount"), "discount", 4),
        *(each for each in minimums if each.before or each.after),
    ]


@dataclass
class AgreementChange(Change):
    """The same terms for each of `classes`. A minimum of zero leaves the class's own."""

    kind = "agreement"
    title = gettext_noop("Agree classes with a distributor")
    distributor: str
    classes: list[str]
    discount: Decimal = ONE
    min_first_purchase: Decimal = ZERO
    min_purchase: Decimal = ZERO
    min_redemption: Decimal = ZERO

    def subject(self) -> str:
        first, *others = sorted(self.classes)
        return f"{self.distributor} {first}" + (f" +{len(others)}" if others else "")

    def compare(self) -> list[Line]:
        stored = {each.share_class_id: each for each in Agreement.objects.filter(distributor=self.distributor)}
        new = Agreement(discount=self.discount, **self._minimums())
        lines = [line for code in sorted(self.classes) for line in _agreement_lines(code, stored.get(code), new)]
        return [_distributor_line(self.distributor), *lines]

    def apply(self) -> None:
        distributors.agree(self.distributor, self.classes, self.discount, self._minimums())

    def _minimums(self) -> dict[str, Decimal]:
        return {field: getattr(self, field) for field in MINIMUMS}


@dataclass
class EndAgreement(Change):
    kind = "agreement_end"
    title = gettext_noop("End an agreement")
    distributor: str
    share_class: str

    def subject(self) -> str:
        return f"{self.distributor} {self.share_class}"

    def compare(self) -> list[Line]:
        old = Agreement.objects.filter(distributor=self.distributor, share_class=self.share_class).first()
        return [_distributor_line(self.distributor), *_agreement_lines(self.share_class, old, None)]

    def apply(self) -> None:
        distributors.end_agreement(self.distributor, self.share_class)
