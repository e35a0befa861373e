"""Opening a side pocket: each position is mirrored in a class of its own, ahead of the day's dealing."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db import transaction
from django.db.models import Count, Sum
from django.db.models.functions import Coalesce
from django.utils.translation import gettext as _

from core.money import ZERO, down2, r2
from core.problems import BadInput, Problem, Refused
from funds.models import Fund, Nav, Restriction, ShareClass
from funds.operations import load_calendar
from registry.adjustments import Line, adjustment_day, post_adjustment
from registry.locks import lock_register
from registry.models import Adjustment, Position, SideClass, SidePocket
from registry.rare.side_pocket.classes import held_in
from registry.restrictions import restrict
from registry.submissions import figure_fault

SUSPENDS_FROM = Decimal("0.5")
SUSPENDED = (Restriction.Kind.NO_PURCHASE, Restriction.Kind.NO_REDEMPTION)


def part_of(book_value: Decimal, net_assets: Decimal) -> Decimal:
    """Cut down to a hundredth of a percent, so that just under a half never reads as 50.00%."""
    return down2(book_value * 100 / net_assets) / 100


@dataclass
class Opening:
    """`book_value` and `net_assets` are the fund accountant's, for the last valuation day."""

    fund: str
    opens_on: date
    codes: dict[str, str]  # The side class's code, by main class.
    assets: str
    grounds: str
    book_value: Decimal
    net_assets: Decimal
    suspended_until: date | None = None

    @property
    def part_of_fund(self) -> Decimal:
        return part_of(self.book_value, self.net_assets)

    @property
    def must_suspend(self) -> bool:
        return self.book_value >= self.net_assets * SUSPENDS_FROM


class Mirror(NamedTuple):
    """A main class as it stands, and the side class that it would get."""

    main_class: ShareClass
    code: str
    positions: int
    shares: Decimal
    nav: Decimal

    @property
    def net_assets(self) -> Decimal:
        return r2(self.shares * self.nav)


def worth_of(mirrors: list[Mirror]) -> Decimal:
    return sum((each.net_assets for each in mirrors), ZERO)


def check_opening(opening: Opening) -> list[Mirror]:
    """Refuse what could not be opened. A class that nobody holds gets no side class."""
    fund = Fund.objects.filter(code=opening.fund).first()
    if fund is None:
        raise Refused(_("There is no fund %(code)s.") % {"code": opening.fund})
    if fund.kind == Fund.Kind.MONEY_MARKET:
        raise Refused(_("A money-market fund can't have a side pocket."))
    classes = fund.classes.in_bulk()
    held = Position.objects.filter(share_class__in=list(classes), shares__gt=0).order_by("share_class_id")
    totals = list(held.values_list("share_class").annotate(Count("id"), Sum("shares")))
    if not totals:
        raise Refused(_("Nobody holds this fund."))
    if problems := [*_form_problems(opening), *_code_problems(opening, [row[0] for row in totals])]:
        raise BadInput(problems)
    return [
        Mirror(classes[code], opening.codes[code], positions, shares, _last_nav(code, opening.opens_on))
        for code, positions, shares in totals
    ]


def _form_problems(opening: Opening) -> Iterator[Problem]:
    if opening.opens_on != (day := adjustment_day()):
        cause = _("A side pocket opens on the next trade date to clear, which is %(day)s.")
        yield Problem(cause % {"day": day}, field="opens_on")
    elif SidePocket.objects.filter(fund=opening.fund, opened_on=day).exists():
        yield Problem(_("The fund has opened a side pocket on this day already."), field="opens_on")
    for field in ("assets", "grounds"):
        if not getattr(opening, field).strip():
            yield Problem(_("The notice has to state this."), field=field)
    faults = {field: figure_fault(getattr(opening, field)) for field in ("book_value", "net_assets")}
    if any(faults.values()):
        yield from (Problem(cause, field=field) for field, cause in faults.items() if cause)
    elif opening.book_value > opening.net_assets:
        yield Problem(_("It is more than the fund's net assets."), field="book_value")
    elif fault := _suspension_fault(opening):
        yield Problem(fault, field="suspended_until")


def _suspension_fault(opening: Opening) -> str:
    if opening.suspended_until is None:
        cause = _("The assets are half of the fund or more, so dealing must be suspended. Give its last day.")
        return cause if opening.must_suspend else ""
    if not opening.must_suspend:
        return _("The assets are less than half of the fund. Leave this empty.")
    return _("It ends before it starts.") if opening.suspended_until < opening.opens_on else ""


def _code_problems(opening: Opening, held: list[str]) -> Iterator[Problem]:
    taken = {*ShareClass.with_side_pockets.values_list("code", flat=True), *Fund.objects.values_list("code", flat=True)}
    for main_class in held:
        code, field = opening.codes.get(main_class, ""), f"code_{main_class}"
        if not re.fullmatch("[0-9]{6}", code):
            yield Problem(_("Give the side class a code of six digits."), field=field)
        elif code in taken:
            yield Problem(_("Another fund or class has the code %(code)s.") % {"code": code}, field=field)
        taken.add(code)


def _last_nav(code: str, before: date) -> Decimal:
    navs = Nav.objects.filter(share_class=code, day__lt=before, verified_at__isnull=False)
    nav: Decimal | None = navs.order_by("-day").values_list(Coalesce("corrected", "nav"), flat=True).first()
    if nav:
        return nav
    raise Refused(_("Class %(code)s has no verified NAV before %(day)s.") % {"code": code, "day": before})


def navs_entered(opening: Opening) -> list[Nav]:
    """A NAV that was entered for the opening day may still count the specified assets."""
    return list(Nav.objects.filter(share_class__fund=opening.fund, day=opening.opens_on).order_by("share_class_id"))


def mirrored(mirrors: list[Mirror]) -> list[Line]:
    codes = {each.main_class.code: each.code for each in mirrors}
    return [
        Line(account, distributor, codes[code], shares)
        for (account, distributor, code), shares in held_in(list(codes)).items()
    ]


@transaction.atomic
def open_side_pocket(opening: Opening) -> SidePocket:
    """The day's run comes afterwards: so its purchases get no side shares, and its redeemers keep theirs."""
    lock_register()
    mirrors, day = check_opening(opening), opening.opens_on
    pocket = SidePocket.objects.create(
        fund_id=opening.fund,
        opened_on=day,
        assets=opening.assets,
        reason=opening.grounds,
        valued_on=load_calendar().before(day),
        book_value=opening.book_value,
        net_assets=opening.net_assets,
        suspended_until=opening.suspended_until,
    )
    for each in mirrors:
        # The trade's way to name one: the class, S, and the day.
        name = f"{each.main_class.name}-S{day:%Y%m%d}"
        side = ShareClass.with_side_pockets.create(
            code=each.code, fund_id=opening.fund, name=name, main_class=each.main_class
        )
        SideClass.objects.create(share_class=side, pocket=pocket, shares=each.shares, net_assets=each.net_assets)
    post_adjustment(Adjustment.Cause.SIDE_POCKET_OPENED, opening.fund, str(pocket.pk), day, mirrored(mirrors))
    if until := opening.suspended_until:
        in_force = Restriction.objects.filter(fund=opening.fund, starts_on__lte=day, ends_on__gte=until)
        for kind in SUSPENDED:
            if not in_force.filter(kind=kind).exists():
                restrict(opening.fund, kind, day, until)
    return pocket
