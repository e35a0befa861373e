"""What the supervision pages share: which fund and day, and a reading in words."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.core.exceptions import BadRequest, ValidationError
from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from core import clock
from core.roles import READERS, Role
from custody.instructions.seeing import funds_for
from custody.limits import Reading, State
from custody.models.breaches import Breach, LimitCheck
from funds.limits import Limit
from funds.models import Fund
from web.access import user_of
from web.fields import DayField
from web.templatetags.figures import MISSING, decimals

VIEWERS = (Role.CUSTODIAN, *READERS)
TONES: dict[str, str] = {State.PASSED: "done", State.BREACHED: "warning"}
MOST_PLACES = 8


def fund_and_day(request: HttpRequest, code: str) -> tuple[Fund, date]:
    """By default, the latest day with holdings."""
    fund = get_object_or_404(funds_for(user_of(request)), code=code)
    try:
        day: date | None = DayField(required=False).clean(request.GET.get("day"))
    except ValidationError as error:
        raise BadRequest("`day` is not a date") from error
    return fund, day or fund.portfolios.order_by("day").values_list("day", flat=True).last() or clock.today()


@dataclass(frozen=True)
class Shown:
    reading: Reading
    breach: Breach | None = None

    @classmethod
    def of_check(cls, limit: Limit, check: LimitCheck) -> "Shown":
        is_floor = limit.min is not None and (limit.max is None or check.bound == limit.min)
        return cls(Reading(limit, State(check.state), check.value, check.bound, is_floor))

    @property
    def name(self) -> str:
        return self.reading.limit.name_in(get_language() or "")

    @property
    def tone(self) -> str:
        return TONES.get(self.reading.state, "")

    @property
    def value(self) -> str:
        return self._written(self.reading.value)

    @property
    def headroom(self) -> str:
        return self._written(self.reading.headroom)

    @property
    def top_ten(self) -> str:
        return "" if self.reading.top_ten is None else f"{decimals(self.reading.top_ten * 100, 2)}%"

    @property
    def bound(self) -> str:
        reading, limit = self.reading, self.reading.limit
        if limit.min is not None and limit.max is not None:
            return f"{self._written(limit.min)} – {self._written(limit.max)}"
        if reading.bound is None:
            return MISSING
        signs = "<>" if limit.breached_at_bound else "≤≥"
        return f"{signs[reading.is_floor]} {self._written(reading.bound)}"

    def _written(self, figure: Decimal | None) -> str:
        """With more decimals where two would make a value look equal to a bound that it is not at."""
        if figure is None:
            return MISSING
        limit = self.reading.limit
        scale, places = 1 if limit.in_days else 100, 4 if limit.measure == "shadow-price" else 2
        gap = abs(self.reading.headroom or Decimal(0)) * scale
        while gap and gap * 10**places < 1 and places < MOST_PLACES:
            places += 1
        text = decimals(figure * scale, places)
        return _("%(days)s days") % {"days": text} if limit.in_days else f"{text}%"
