"""A fund's offering: what has been subscribed, the interest that it earned, and whether the fund takes effect."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db import transaction
from django.db.models import Count, F, Q, QuerySet, Sum
from django.db.models.functions import Coalesce
from django.utils.translation import gettext as _

from core.db import array_of, execute
from core.money import ZERO
from core.problems import Refused
from funds.calendar import Calendar
from funds.models import Fund
from funds.operations import load_calendar
from funds.terms import FundTerms
from funds.terms_file import parse_terms
from registry.choices import Status
from registry.fund_terms import late_refund, latest_terms
from registry.locks import lock_register
from registry.models import Confirmation
from registry.registrar import next_trade_date

# A cap sends part of a payment back at once.
MONEY_KEPT = F("application__amount") - Coalesce("refund", ZERO)


class Raised(NamedTuple):
    subscriptions: int
    holders: int
    money: Decimal
    interest: Decimal
    without_interest: int


@dataclass(frozen=True)
class Offering:
    fund: Fund
    terms: FundTerms
    starts_on: date
    ends_on: date
    calendar: Calendar
    next_day: date

    @property
    def settled_on(self) -> date:
        """When its subscriptions are confirmed or refunded."""
        return self.calendar.on_or_after(self.terms.effective)

    @property
    def last_run_on(self) -> date:
        """The trade date of the run that does so."""
        return self.calendar.before(self.terms.effective)

    @property
    def is_over(self) -> bool:
        return self.next_day > self.ends_on or self.next_day >= self.last_run_on

    @property
    def is_settled(self) -> bool:
        return self.next_day > self.last_run_on

    def accepted(self) -> QuerySet[Confirmation]:
        """A row for each subscription that a posted run has accepted."""
        codes = [each.code for each in self.terms.classes]
        return Confirmation.objects.filter(status=Status.ACCEPTED, share_class__in=codes)

    def raised(self) -> Raised:
        totals = self.accepted().aggregate(
            subscriptions=Count("id"),
            holders=Count("account", distinct=True),
            money=Sum(MONEY_KEPT, default=ZERO),
            interest=Sum("application__interest", default=ZERO),
            without_interest=Count("id") - Count("id", filter=Q(application__interest__gt=0)),
        )
        return Raised(**totals)

    def refuse_if_settled(self) -> None:
        if self.is_settled:
            cause = _("The offering was settled on %(day)s, and nothing about it can change.")
            raise Refused(cause % {"day": self.settled_on})


def offering_of(fund: str) -> Offering:
    latest, calendar = latest_terms(fund), load_calendar()
    terms = parse_terms(latest.document)
    if terms.offering is None:
        raise Refused(_("This fund has no offering."))
    return Offering(latest.fund, terms, *terms.offering, calendar, next_trade_date(calendar))


@transaction.atomic
def record_interest(fund: str, interest: Mapping[int, Decimal]) -> None:
    """`interest` goes by application. Subscriptions that it leaves out keep what they have."""
    lock_register()
    offering = offering_of(fund)
    offering.refuse_if_settled()
    if interest.keys() - set(offering.accepted().values_list("application_id", flat=True)):
        raise Refused(_("Some of these subscriptions are no longer accepted. Import the file again."))
    execute(
        """UPDATE registry_application a SET interest = given.interest
           FROM unnest(%s::bigint[], %s::numeric[]) given (id, interest) WHERE a.id = given.id""",
        [array_of(interest), array_of(interest.values())],
    )


@transaction.atomic
def decide_launch(fund: str, *, goes_ahead: bool) -> None:
    """The run that confirms on the effective date carries it out. Until then it can be decided otherwise."""
    lock_register()
    offering = offering_of(fund)
    offering.refuse_if_settled()
    if not offering.is_over:
        cause = _("The offering runs until %(day)s. Decide once that day is cleared, or end it early by new terms.")
        raise Refused(cause % {"day": offering.ends_on})
    launch = Fund.Launch.GOES_AHEAD if goes_ahead else Fund.Launch.FAILED
    if launch == offering.fund.launch:
        raise Refused(_("Nothing would change."))
    if goes_ahead and not offering.accepted().exists():
        raise Refused(_("No subscription has been accepted, so the fund can't take effect."))
    # If the next run makes the refund, new terms could not bring it forward.
    can_be_sooner = offering.next_day < offering.last_run_on
    if not goes_ahead and can_be_sooner and (cause := late_refund(offering.terms, offering.calendar)):
        raise Refused(cause)
    Fund.objects.filter(code=fund).update(launch=launch)
