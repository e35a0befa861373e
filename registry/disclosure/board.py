"""Every duty to disclose, with its deadline and where it stands."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta

from django.db.models import Min, QuerySet, TextChoices
from django.db.models.functions import TruncQuarter
from django.utils import translation
from django.utils.translation import gettext, gettext_lazy, pgettext_lazy

from core.clock import BEIJING
from funds import deadlines
from funds.calendar import ONE_DAY, Calendar, days_from
from funds.deadlines import Period
from funds.models import DailyIncome, Fund, Nav, Notice
from registry.disclosure.events import KEY_STARTS, Event, Scope, events_of
from registry.disclosure.wording import gives_resumption, title_of
from registry.models import FundClose, Movement

SOON_WORKING_DAYS = 5
NAVS_LOOKED_BACK = timedelta(days=31)
DOCUMENTS = (Notice.Kind.PROSPECTUS, Notice.Kind.SUMMARY)
REPORTS = {3: Notice.Kind.QUARTERLY, 6: Notice.Kind.INTERIM, 12: Notice.Kind.ANNUAL}
# What a small fund owes after 60 days: each duty's name, and the subject of its notice.
REMEDIES = {
    "plan": (gettext_lazy("Small fund: a plan to the regulator"), gettext_lazy("the plan sent to the regulator")),
    "meeting": (gettext_lazy("Small fund: a holders' meeting"), gettext_lazy("the result of the holders' meeting")),
}


class State(TextChoices):
    LATE = "late", pgettext_lazy("duty", "Late")
    SOON = "soon", pgettext_lazy("duty", "Due soon")
    AHEAD = "ahead", pgettext_lazy("duty", "Ahead")
    DONE = "done", pgettext_lazy("duty", "Done")


class Group(TextChoices):
    NAV = "nav", gettext_lazy("NAVs and incomes")
    REPORT = "report", gettext_lazy("Periodic reports")
    DOCUMENT = "document", gettext_lazy("Legal and offering documents")
    AD_HOC = "ad_hoc", gettext_lazy("Ad hoc notices")
    SMALL_FUND = "small_fund", gettext_lazy("Small funds")


@dataclass(frozen=True)
class Duty:
    """`about` is its event's day or its period. `key`, `kind` and `title` are those of the notice that answers it."""

    group: Group
    fund: Fund
    what: str
    about: date | Period
    due_on: date
    state: State
    key: str = ""
    kind: str = ""
    title: str = ""
    notice: Notice | None = None


def report_name(period: Period) -> str:
    names = {
        3: gettext("Report for quarter %(quarter)s of %(year)s"),
        6: gettext("Interim report for %(year)s"),
        12: gettext("Annual report for %(year)s"),
    }
    return names[period.months] % {"year": period.first.year, "quarter": period.quarter}


class Board:
    def __init__(self, today: date, calendar: Calendar | None = None) -> None:
        self.scope = Scope(today, calendar)
        self.events = events_of(self.scope)
        self.soon = self.scope.calendar.after(today, SOON_WORKING_DAYS)
        notices: QuerySet[Notice] = Notice.objects.only("fund", "kind", "title", "event", "state", "published_at")
        self.by_key = {notice.event: notice for notice in notices.exclude(event="")}
        self.published: dict[tuple[str, str], list[tuple[date, Notice]]] = defaultdict(list)
        regular = notices.filter(kind__in=[*DOCUMENTS, *REPORTS.values(), Notice.Kind.OFFERING], corrects=None)
        for notice in regular.filter(state=Notice.State.PUBLISHED).order_by("published_at"):
            if notice.published_at:
                day = notice.published_at.astimezone(BEIJING).date()
                self.published[notice.fund_id, notice.kind].append((day, notice))

    def duties(self) -> list[Duty]:
        """What is open by its deadline, then what is done, latest first."""
        found = [*self._figures(), *self._reports(), *self._documents(), *self._offerings(), *self._notices()]
        found += [*self._small_fund_disclosures(), *self._small_fund_remedies()]
        found = [duty for duty in found if not _has_lapsed(duty)]
        found.sort(key=lambda duty: (duty.due_on, duty.fund.code))
        done = [duty for duty in reversed(found) if duty.state == State.DONE]
        return [duty for duty in found if duty.state != State.DONE] + done

    def outdated(self) -> list[Notice]:
        """The unpublished notices whose event was withdrawn or changed after they were drafted."""
        keys = {event.key for event in self.events}
        return [
            notice
            for key, notice in self.by_key.items()
            if key.partition(":")[0] in KEY_STARTS and key not in keys and not _is_published(notice)
        ]

    def _state(self, due_on: date, is_done: bool) -> State:
        if is_done:
            return State.DONE
        return State.LATE if due_on < self.scope.today else State.SOON if due_on <= self.soon else State.AHEAD

    def _figures(self) -> Iterator[Duty]:
        """Of the classes that have had shares by each day. One that is owed stays, however old it is."""
        scope = self.scope
        first, recent = scope.first_day, scope.today - NAVS_LOOKED_BACK
        published = {
            figure
            for model in (Nav, DailyIncome)
            for figure in model.objects.filter(day__gte=first, published_at__isnull=False).values_list(
                "share_class", "day"
            )
        }
        since = dict(Movement.objects.values_list("share_class").annotate(Min("dated_on")))
        for fund, terms in scope.launched():
            opens_on = min(terms.purchases_from, terms.redemptions_from)
            for day in days_from(max(first, terms.effective), scope.today):
                codes = [each.code for each in terms.classes if since.get(each.code, date.max) <= day]
                is_done = all((code, day) in published for code in codes)
                if is_done and day < recent:
                    continue
                if terms.is_money_market and day >= opens_on:
                    due_on = deadlines.income_due(day, scope.calendar)
                elif deadlines.owes_nav(day, opens_on, scope.calendar):
                    due_on = deadlines.nav_due(day)
                else:
                    continue
                if codes:
                    what = gettext("Income and 7-day yield") if terms.is_money_market else gettext("NAV")
                    yield Duty(Group.NAV, fund, what, day, due_on, self._state(due_on, is_done))

    def _reports(self) -> Iterator[Duty]:
        """Of the periods that have ended, and those that end with this quarter."""
        scope = self.scope
        until = deadlines.quarter_of(scope.today).last
        years = range(scope.first_day.year, scope.today.year + 1)
        for period in (each for year in years for each in deadlines.periods_of(year)):
            if not scope.first_day <= period.last <= until:
                continue
            for fund, terms in scope.launched():
                if period.is_owed(terms.effective):
                    yield self._report(Group.REPORT, fund, report_name(period), period)

    def _report(self, group: Group, fund: Fund, what: str, period: Period) -> Duty:
        kind, due_on = REPORTS[period.months], period.report_due(self.scope.calendar)
        key, after = f"report:{fund.code}:{period.name}", period.last + ONE_DAY
        notice = self._answer(key, fund, kind, after, deadlines.months_after(after, period.months))
        with translation.override("zh-hans"):
            title = fund.name + report_name(period)
        state = self._state(due_on, _is_published(notice))
        return Duty(group, fund, what, period, due_on, state, key, kind, title, notice)

    def _small_fund_disclosures(self) -> Iterator[Duty]:
        """Each is answered by its quarter's report, and stands when the fund has grown again."""
        closes = FundClose.objects.filter(small_days__gte=deadlines.SMALL_DAYS_TO_DISCLOSE)
        quarters = closes.values_list("fund", TruncQuarter("day")).distinct()
        owed = {(code, deadlines.small_fund_report(day, self.scope.terms[code].effective)) for code, day in quarters}
        for code, period in owed:
            what = gettext("Small fund: disclosure in the quarterly report")
            yield self._report(Group.SMALL_FUND, self.scope.funds[code], what, period)

    def _small_fund_remedies(self) -> Iterator[Duty]:
        """Both happen outside the register, so each is done when a notice says so."""
        kind, calendar = Notice.Kind.AD_HOC, self.scope.calendar
        for code, day in FundClose.objects.filter(small_days=deadlines.SMALL_DAYS_TO_ACT).values_list("fund", "day"):
            fund = self.scope.funds[code]
            steps = {
                "plan": deadlines.small_fund_plan_due(day, calendar),
                "meeting": deadlines.small_fund_meeting_due(day),
            }
            for step, due_on in steps.items():
                key, (what, subject) = f"small_fund:{code}:{day}:{step}", REMEDIES[step]
                notice = self.by_key.get(key)
                with translation.override("zh-hans"):
                    title = title_of(fund, str(subject))
                state = self._state(due_on, _is_published(notice))
                yield Duty(Group.SMALL_FUND, fund, str(what), day, due_on, state, key, kind, title, notice)

    def _documents(self) -> Iterator[Duty]:
        """Any version that is published starts the year anew, and answers the fee changes before it."""
        scope = self.scope
        for kind in DOCUMENTS:
            for fund, terms in scope.launched():
                versions = self.published[fund.code, kind]
                updated_on = versions[-1][0] if versions else terms.effective
                # Earlier updates are not on record here, and are taken to have come on the fund's anniversaries.
                while (due_on := deadlines.yearly_update_due(updated_on)) < scope.first_day:
                    updated_on = due_on
                what = gettext("%(document)s: yearly update") % {"document": kind.label}
                yield self._document(fund, kind, what, updated_on, due_on, since=date.max)
            for event in (each for each in self.events if each.kind == Notice.Kind.FEE_CHANGE):
                what = gettext("%(document)s: update for a fee change") % {"document": kind.label}
                due_on = deadlines.prospectus_due(event.day, scope.calendar)
                yield self._document(event.fund, kind, what, event.day, due_on, since=event.day)

    def _offerings(self) -> Iterator[Duty]:
        for code, terms in self.scope.terms.items():
            if terms.offering and (day := terms.offering[0]) >= self.scope.first_day:
                for kind in (Notice.Kind.OFFERING, *DOCUMENTS):
                    what = gettext("%(document)s: before the offering") % {"document": kind.label}
                    due_on = deadlines.offering_documents_due(day)
                    yield self._document(self.scope.funds[code], kind, what, day, due_on, since=date.min)

    def _document(self, fund: Fund, kind: Notice.Kind, what: str, day: date, due_on: date, *, since: date) -> Duty:
        key = f"document:{fund.code}:{kind}:{day}:{due_on}"
        versions = (notice for published_on, notice in self.published[fund.code, kind] if published_on >= since)
        notice = next(versions, None) or self.by_key.get(key)
        with translation.override("zh-hans"):
            title = f"{fund.name}{kind.label}"
        state = self._state(due_on, _is_published(notice))
        return Duty(Group.DOCUMENT, fund, what, day, due_on, state, key, kind, title, notice)

    def _answer(self, key: str, fund: Fund, kind: str, first: date, stop: date) -> Notice | None:
        """The notice with this key. A report that was begun without one counts for the period that ended last."""
        keyless = (each for day, each in self.published[fund.code, kind] if first <= day < stop and not each.event)
        return next(keyless, None) or self.by_key.get(key)

    def _notices(self) -> Iterator[Duty]:
        for event in self.events:
            notice = self.by_key.get(event.key)
            state = self._state(event.due_on, _is_published(notice) or self._was_foretold(event))
            with translation.override("zh-hans"):
                title = notice.title if notice else event.write().title
            what, kind = f"{event.kind.label} {event.class_name}".strip(), event.kind
            yield Duty(Group.AD_HOC, event.fund, what, event.day, event.due_on, state, event.key, kind, title, notice)

    def _was_foretold(self, event: Event) -> bool:
        earlier = self.by_key.get(event.foretold_in)
        with translation.override("zh-hans"):
            return earlier is not None and _is_published(earlier) and gives_resumption(earlier.body, event.day)


def _has_lapsed(duty: Duty) -> bool:
    """A fund that has stopped dealing still owes its figures and notices up to then, and its liquidation's."""
    fund, about = duty.fund, duty.about
    if duty.state == State.DONE or duty.group == Group.AD_HOC:
        return False
    if isinstance(about, Period):
        return fund.has_stopped_by(about.last) or (fund.wound_up_on or date.max) < duty.due_on
    return fund.has_stopped_by(about if duty.group == Group.NAV else duty.due_on)


def _is_published(notice: Notice | None) -> bool:
    return notice is not None and notice.state == Notice.State.PUBLISHED
