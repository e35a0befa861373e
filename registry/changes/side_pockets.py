"""Opening a side pocket, paying a disposal, and closing it."""

from dataclasses import dataclass
from decimal import Decimal

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core import clock
from core.approvals import Change, Line
from core.models import Approval
from core.money import ZERO
from core.problems import Refused
from funds.models import Fund
from registry import adjustments
from registry.models import SidePocket
from registry.rare.side_pocket import opening, paying
from registry.rare.side_pocket.classes import frozen_accounts, named


def _figure(value: Decimal) -> str:
    return f"{value:,.2f}"


def _subject(pocket_id: int) -> str:
    pocket = SidePocket.objects.get(pk=pocket_id)
    return f"{pocket.fund_id} {pocket.opened_on}"


def _pocket_line(pocket: SidePocket) -> Line:
    name = f"{pocket.fund_id} {pocket.fund} {pocket.opened_on}"
    return Line(gettext_noop("Side pocket"), name, name)


@dataclass
class OpenSidePocket(opening.Opening, Change):
    kind = "side_pocket_opening"
    title = gettext_noop("Open a side pocket")

    def subject(self) -> str:
        return f"{self.fund} {self.opens_on}"

    def adjustment_lines(self) -> list[adjustments.Line]:
        return opening.mirrored(opening.check_opening(self))

    def compare(self) -> list[Line]:
        mirrors, name = opening.check_opening(self), f"{self.fund} {Fund.objects.get(code=self.fund)}"
        at_navs = opening.worth_of(mirrors)
        lines = [
            Line(gettext_noop("Fund"), name, name),
            Line(gettext_noop("Activation day"), "", str(self.opens_on)),
            Line(gettext_noop("Specified assets"), "", self.assets),
            Line(gettext_noop("Grounds and procedure"), "", self.grounds),
            Line(gettext_noop("Their book value (yuan)"), "", _figure(self.book_value)),
            Line(gettext_noop("The fund's net assets (yuan)"), "", _figure(self.net_assets)),
            Line(gettext_noop("Shares on the register at their last NAVs (yuan)"), "", _figure(at_navs)),
            Line(gettext_noop("Part of the net assets"), "", f"{self.part_of_fund:.2%}"),
            *(
                Line(gettext_noop("Side shares"), "", f"{each.main_class.code} → {each.code}: {_figure(each.shares)}")
                for each in mirrors
            ),
        ]
        if self.suspended_until:
            lines.append(Line(gettext_noop("Dealing is suspended through"), "", str(self.suspended_until)))
        for nav in opening.navs_entered(self):
            label = gettext_noop("NAV entered for that day, which must leave the specified assets out")
            lines.append(Line(label, "", f"{nav.share_class_id}: {nav.nav:.4f}"))
        if frozen := frozen_accounts([each.main_class.code for each in mirrors], self.opens_on):
            lines.append(Line(gettext_noop("Accounts whose side shares are to be frozen too"), "", named(frozen)))
        return [*lines, *adjustments.preview(opening.mirrored(mirrors)).compared()]

    def check(self) -> None:
        opening.check_opening(self)

    def apply(self) -> None:
        opening.open_side_pocket(self)


@dataclass
class PayDisposal(paying.Sale, Change):
    kind = "side_pocket_disposal"
    title = gettext_noop("Pay a side pocket's disposal")

    def subject(self) -> str:
        return _subject(self.pocket)

    def adjustment_lines(self) -> list[adjustments.Line]:
        return paying.payments(paying.live_pocket(self.pocket), self.net)

    def compare(self) -> list[Line]:
        pocket = paying.check_sale(self, clock.today())
        paid, book_value = paying.paid_so_far(pocket), _figure(pocket.book_value)
        return [
            _pocket_line(pocket),
            Line(gettext_noop("Book value at activation (yuan)"), book_value, book_value),
            Line(gettext_noop("What was sold, and at what price"), "", self.sold),
            Line(gettext_noop("Day of the disposal"), "", str(self.disposed_on)),
            Line(gettext_noop("Proceeds (yuan)"), "", _figure(self.proceeds)),
            Line(gettext_noop("Costs of the side pocket (yuan)"), "", _figure(self.costs)),
            *(
                Line(gettext_noop("Paid to holders (yuan)"), "", f"{side.pk}: {_figure(part)}")
                for side, part in paying.by_class(pocket, self.net).items()
            ),
            Line(gettext_noop("Paid to holders on"), "", str(self.pays_on)),
            Line(gettext_noop("Paid from the side pocket in all (yuan)"), _figure(paid), _figure(paid + self.net)),
            *adjustments.preview(self.adjustment_lines()).compared(),
        ]

    def check(self) -> None:
        paying.check_sale(self, clock.today())

    def apply(self) -> None:
        paying.pay_disposal(self, clock.today())


@dataclass
class CloseSidePocket(Change):
    kind = "side_pocket_closing"
    title = gettext_noop("Close a side pocket")
    pocket: int

    def subject(self) -> str:
        return _subject(self.pocket)

    def adjustment_lines(self) -> list[adjustments.Line]:
        return paying.cancellations(paying.live_pocket(self.pocket))

    def compare(self) -> list[Line]:
        pocket = paying.check_closing(self.pocket)
        if Approval.objects.filter(
            kind=PayDisposal.kind, subject=self.subject(), state=Approval.State.WAITING
        ).exists():
            raise Refused(_("A payment from this side pocket is waiting for approval. Deal with that first."))
        paid, book_value = _figure(paying.paid_so_far(pocket)), _figure(pocket.book_value)
        return [
            _pocket_line(pocket),
            Line(gettext_noop("Book value at activation (yuan)"), book_value, book_value),
            Line(gettext_noop("Paid from the side pocket in all (yuan)"), paid, paid),
            *(
                Line(gettext_noop("Side shares"), f"{side.pk}: {_figure(side.shares)}", f"{side.pk}: {_figure(ZERO)}")
                for side in pocket.classes.all()
            ),
        ]

    def check(self) -> None:
        self.compare()

    def apply(self) -> None:
        paying.close_side_pocket(self.pocket)
