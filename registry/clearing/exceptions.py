"""What in a trial keeps it from posting without a second person."""

from typing import NamedTuple

from django.utils.translation import gettext as _

from core.models import Approval
from registry.clearing.summary import totals_of
from registry.models import Confirmation, Freeze, HolderRuling, Run
from registry.rules.day import Day


class RunException(NamedTuple):
    kind: str
    subject: str  # A fund, a number of applications, a day, or some accounts.

    def __str__(self) -> str:
        messages = {
            "large_redemption": _("Fund %(subject)s has a large redemption."),
            "holder_limit": _("Applications that reach the single-holder limit: %(subject)s."),
            "cap": _("Fund %(subject)s passed its cap, so its purchases are confirmed pro rata."),
            "offering": _("The offering of fund %(subject)s is settled in this run."),
            "rerun": _("An earlier run of %(subject)s was reversed."),
            "waiting_freeze": _("Freezes that wait for approval, on accounts that sell in this run: %(subject)s."),
            "later_freeze": _("Freezes placed since the reversed run, which this one does not apply: %(subject)s."),
        }
        return messages[self.kind] % self._asdict()


def find_exceptions(run: Run, day: Day) -> list[RunException]:
    found = [RunException("large_redemption", each.fund_id) for each in run.large_days.order_by("fund_id")]
    found += [RunException("cap", each.fund_id) for each in run.capped_days.order_by("fund_id")]
    over = sum(
        each.applications for each in totals_of(run) if (each.status, each.reason) == ("rejected", "holder_limit")
    )
    if over := over + HolderRuling.objects.filter(trade_date=run.trade_date).count():
        found.append(RunException("holder_limit", str(over)))
    launching = [code for code, fund in day.funds.items() if fund.offering and day.classes[code].takes_effect]
    found += [RunException("offering", code) for code in launching]
    if Run.objects.filter(trade_date=run.trade_date, state=Run.State.REVERSED).exists():
        found.append(RunException("rerun", str(run.trade_date)))
        if later := Freeze.objects.filter(starts_on__gt=run.trade_date).values_list("account", flat=True).distinct():
            found.append(RunException("later_freeze", ", ".join(sorted(later))))
    return found + waiting_freezes(run)


def waiting_freezes(run: Run) -> list[RunException]:
    """A run that posted and released by itself would pay the shares out before anyone had looked at the order."""
    proposed = Approval.objects.filter(kind="freeze", state=Approval.State.WAITING).values_list("change", flat=True)
    if not (accounts := {change["account"] for change in proposed}):
        return []
    outflows = Confirmation.with_drafts.of(run.pk).filter(type__in=["redeem", "convert"], shares__gt=0)
    selling = set(outflows.filter(application__account__in=accounts).values_list("account", flat=True))
    return [RunException("waiting_freeze", ", ".join(sorted(selling)))] if selling else []


def exceptions_of(run: Run) -> list[RunException]:
    """Ordinary rejections are no exception. The list is complete once the run is staged."""
    return [RunException(*each) for each in run.exceptions]
