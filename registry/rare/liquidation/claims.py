"""Each position's claim on what is left: its worth at the fund's last NAVs."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from core.db import fetch
from core.money import ZERO
from funds.calendar import ONE_DAY
from funds.models import Fund
from funds.operations import load_calendar, terms_on
from registry.adjustments import PositionKey
from registry.dividend_plans import verified_nav
from registry.models import ClassTotal


class Claim(NamedTuple):
    key: PositionKey
    shares: Decimal
    accrued: Decimal
    nav: Decimal

    @property
    def worth(self) -> Decimal:
        """Not rounded. A holder whose accrued loss outweighs their shares gets nothing, and owes nothing."""
        return max(self.shares * self.nav + self.accrued, ZERO)


def last_navs(fund: Fund, last_dealing_on: date) -> dict[str, Decimal]:
    """Of the classes in the fund's terms. One that has no shares needs no NAV."""
    terms = terms_on(last_dealing_on)[fund.code]
    if terms.is_money_market:
        return {each.code: each.par for each in terms.classes}
    # The last dealing day may have been closed at short notice.
    day = load_calendar().before(last_dealing_on + ONE_DAY)
    held = ClassTotal.objects.filter(share_class__in=[each.code for each in terms.classes], shares__gt=0)
    return {code: verified_nav(code, day) for code in held.order_by("pk").values_list("share_class", flat=True)}


def claims_on(navs: dict[str, Decimal]) -> list[Claim]:
    """On the register as it stands, so that an heir is paid for shares that came between two rounds."""
    rows = fetch(
        """SELECT account_id, distributor_id, share_class_id, shares, accrued FROM registry_position
           WHERE share_class_id = ANY (%s::varchar[]) AND (shares > 0 OR accrued <> 0) ORDER BY 1, 2, 3""",
        [list(navs)],
    )
    return [Claim(row[:3], row[3], row[4], navs[row[2]]) for row in rows]
