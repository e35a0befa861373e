"""What a limit comes to on one day."""

from dataclasses import dataclass
from decimal import Decimal

from django.db import models
from django.utils.translation import pgettext_lazy

from custody.limits.reasons import Reason
from custody.models.portfolios import Holding
from funds.limits import Limit


class State(models.TextChoices):
    PASSED = "passed", pgettext_lazy("limit", "Passed")
    BREACHED = "breached", pgettext_lazy("limit", "Breached")
    UNCHECKED = "unchecked", pgettext_lazy("limit", "Unchecked")
    # Outside its bound, but the bound does not bind yet.
    BUILDING_UP = "building_up", pgettext_lazy("limit", "In the build-up period")


class Action(models.TextChoices):
    """What a shadow price calls for."""

    CURE = "cure", pgettext_lazy("limit", "Bring the deviation back within the threshold")
    SUSPEND_PURCHASES = "suspend-purchases", pgettext_lazy("limit", "Suspend purchases")
    USE_RESERVES = "use-reserves", pgettext_lazy("limit", "Make up the loss from reserves or own funds")
    REVALUE = "revalue-or-wind-up", pgettext_lazy("limit", "Revalue at fair value, or suspend redemptions and wind up")


@dataclass(frozen=True, slots=True)
class Reading:
    """Figures are unrounded: fractions (10% is 0.1), or days where `limit.in_days`.

    `bound` is the one in force that day, the nearer if there are two, and `is_floor` says which way it binds.
    `subject` is the issuer or issue that comes out worst. `holdings` are the fund's own lines behind the value, or
    those that lack a fact.
    """

    limit: Limit
    state: State
    value: Decimal | None = None
    bound: Decimal | None = None
    is_floor: bool = False
    subject: str = ""
    holdings: tuple[Holding, ...] = ()
    reason: Reason | None = None
    # The ten largest holders' part of the fund, where the bound depends on it.
    top_ten: Decimal | None = None

    @property
    def headroom(self) -> Decimal | None:
        """Below zero when the value is outside the bound."""
        if self.value is None or self.bound is None:
            return None
        return self.value - self.bound if self.is_floor else self.bound - self.value

    @property
    def why(self) -> str:
        """Why it is unchecked, in the reader's language. To keep it, store `reason.code` and `reason.detail`."""
        return str(self.reason or "")

    @property
    def action(self) -> Action | None:
        return Action(self.limit.action) if self.limit.action and self.state == State.BREACHED else None
