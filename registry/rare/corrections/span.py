"""How far back a replay has to go, and whom it has to follow."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import Min, Q

from core.db import fetch
from funds.models import DailyIncome, Nav, ShareClass
from registry.models import Adjustment, Correction, Posting, Run
from registry.models.postings import row_ids

ACCOUNTS = """
    SELECT account FROM registry_confirmation c JOIN registry_application a USING (account)
    WHERE c.id >= %(first)s AND a.id = c.application_id
    AND (a.share_class = ANY (%(classes)s) OR a.to_class = ANY (%(classes)s))
    UNION SELECT account_id FROM registry_position WHERE share_class_id = ANY (%(classes)s) AND id IN (
        SELECT position_id FROM registry_entry WHERE id >= %(first)s
        UNION ALL SELECT position_id FROM registry_adjustmentline WHERE id >= %(first)s)
    UNION SELECT account_id FROM registry_position WHERE share_class_id = ANY (%(earning)s)"""


@dataclass
class Span:
    """The runs from the first wrong figure on. `funds` are those whose positions may differ, and grows as found."""

    first_run: Run
    figures: dict[tuple[str, date], Decimal]
    funds: set[str]
    # Posted corrections whose entries lie within it. The replay leaves those out, and uses their figures instead.
    overlapping: set[int]

    def classes(self) -> dict[str, str]:
        """Each class of `funds`, with its fund."""
        return dict(ShareClass.objects.filter(fund__in=self.funds, main_class=None).values_list("code", "fund"))

    def accounts(self, classes: list[str]) -> list[str]:
        """Whoever dealt in the classes. A money-market income is split over all holders, so there it is everyone."""
        earning = ShareClass.objects.filter(code__in=classes, fund__kind="money-market").values_list("code", flat=True)
        params = {"first": row_ids(self.first_run.pk).start, "classes": classes, "earning": list(earning)}
        return sorted(account for (account,) in fetch(ACCOUNTS, params))

    def postings(self) -> list[Posting]:
        """In the order in which they took effect. A reversed run and its reversal cancel out."""
        standing = Posting.objects.filter(id__gte=self.first_run.pk, posted_at__isnull=False)
        standing = standing.exclude(kind=Posting.Kind.REVERSAL).exclude(run__state=Run.State.REVERSED)
        return list(standing.select_related("run", "transfer__source", "transfer__target", "adjustment").order_by("id"))


def span_of(correction: Correction) -> Span:
    figures = {
        (code, day): figure
        for model in (Nav, DailyIncome)
        for code, day, figure in model.objects.exclude(corrected=None).values_list("share_class", "day", "corrected")
    }
    own = list(correction.figures.all())
    if not correction.posted_on:
        figures |= {(each.share_class_id, each.day): each.after for each in own}
    first_run = _run_of(own[0].day)
    while True:
        later = Adjustment.objects.filter(cause=Adjustment.Cause.NAV_ERROR, posting__gt=first_run.pk)
        named = [facts["correction"] for facts in later.values_list("facts", flat=True)]
        overlapping = Correction.objects.filter(Q(pk__in=named) | Q(posted_on__gt=first_run.trade_date))
        earliest = overlapping.aggregate(day=Min("figures__day"))["day"]
        if earliest is None or earliest >= first_run.trade_date:
            funds = dict(overlapping.values_list("pk", "fund"))
            return Span(first_run, figures, {correction.fund_id, *funds.values()}, set(funds))
        first_run = _run_of(earliest)


def _run_of(day: date) -> Run:
    return Run.objects.filter(state=Run.State.POSTED, trade_date__lte=day).latest("trade_date")
