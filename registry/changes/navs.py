"""Changes to a NAV or an income that one person may not make."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core import clock
from core.approvals import Change, Line
from core.problems import Refused
from funds.models import ShareClass
from funds.operations import load_calendar
from registry.clearing import nudge
from registry.locks import lock_register
from registry.navs import ENTERERS
from registry.navs.figures import Figure, Finality, figure_of


@dataclass
class FigureChange(Change):
    proposers = ENTERERS

    share_class: str
    day: date

    def subject(self) -> str:
        return f"{self.share_class} {self.day}"

    def figure(self) -> Figure:
        return figure_of(ShareClass.objects.select_related("fund").get(code=self.share_class), self.day)

    def lines(self, figure: Figure) -> list[Line]:
        """All that is public with the figure, so that the approver sees it and a change to it voids the proposal."""
        cumulative, dividend = figure.stated
        beside = {
            gettext_noop("Cumulative NAV"): _written(cumulative),
            gettext_noop("Dividend per share"): _written(dividend),
            gettext_noop("Swung by"): f"{figure.swing_factor.normalize():%}" if figure.swing_factor else "",
        }
        name, value = f"{self.share_class} {figure.share_class}", _written(figure.value)
        return [
            Line(gettext_noop("Share class"), name, name),
            Line(gettext_noop("Manager’s figure"), value, value),
            *(Line(label, text, text) for label, text in beside.items() if text),
        ]


@dataclass
class OverrideCustodian(FigureChange):
    """When the two can't agree, the manager's figure is used and published, and the custodian's stays beside it."""

    kind = "nav_override"
    title = gettext_noop("Use the manager’s figure against the custodian’s")

    def compare(self) -> list[Line]:
        figure = self.figure()
        theirs = _written(figure.row.custodian_figure if figure.row else None)
        before = gettext_noop("Disputed") if figure.is_disputed else ""
        after = gettext_noop("Published") if figure.has_come else gettext_noop("Verified")
        return [
            *self.lines(figure),
            Line(gettext_noop("Custodian’s figure"), theirs, theirs),
            Line(gettext_noop("State of the figure"), before, after, in_words=True),
        ]

    def apply(self) -> None:
        lock_register()
        figure = self.figure()
        if figure.row is None or not figure.is_disputed:
            raise Refused(_("The custodian has no open dispute about %(code)s for %(day)s.") % figure.names)
        figure.row.verified_at = clock.wall_time()
        figure.row.published_at = figure.row.verified_at if figure.has_come else None
        figure.row.save(update_fields=["verified_at", "published_at"])
        nudge()


@dataclass
class WithdrawFigure(FigureChange):
    """Take a wrong figure off the public pages, so that it can be corrected. No run may have used it."""

    kind = "nav_withdrawal"
    title = gettext_noop("Withdraw a published figure")

    def compare(self) -> list[Line]:
        figure = self.figure()
        before = gettext_noop("Published") if figure.published_at else ""
        state = Line(gettext_noop("State of the figure"), before, gettext_noop("Awaiting the custodian"), in_words=True)
        return [*self.lines(figure), state]

    def apply(self) -> None:
        lock_register()
        figure, finality = self.figure(), Finality(load_calendar())
        if figure.row is None or not figure.published_at:
            raise Refused(_("Class %(code)s has no published figure for %(day)s.") % figure.names)
        if finality.is_used(figure):
            raise Refused(finality.why_final(figure))
        figure.row.verified_at = figure.row.published_at = None
        figure.row.save(update_fields=["verified_at", "published_at"])
        nudge()


def _written(value: Decimal | None) -> str:
    if value is None:
        return ""
    return f"{value:.4f}" if value == round(value, 4) else f"{value.normalize():f}"
