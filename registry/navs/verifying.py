"""The custodian verifies figures, by sight or by keying its own blind, and a publisher then publishes them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from hashlib import sha256
from typing import NamedTuple

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core import audit, clock
from core.models import User
from core.problems import BadInput, Problem, Refused
from core.roles import Role
from core.tables import Unreadable
from funds.models import ShareClass
from funds.operations import load_calendar
from registry.clearing import nudge
from registry.locks import lock_register
from registry.navs.figures import Figure, Row, figure_of, is_custodian_of, locked_figures, model_of, read_typed
from registry.navs.flags import Finding, examine


class Keyed(NamedTuple):
    agreed: int
    disputed: int


@transaction.atomic
def verify_figures(trade_date: date, seen: Mapping[str, str], by: User) -> int:
    """Verify all or none. `seen` has, by `Figure.key`, the `Figure.shown` that the custodian's page had."""
    verified = 0
    for figure, shown in locked_figures(trade_date, seen):
        row = _to_verify(figure, by, shown)
        if row.verified_at is None:
            _verify(figure, row, by)
            verified += 1
    if verified:
        nudge()
    return verified


@transaction.atomic
def key_blind(keyed: Mapping[tuple[ShareClass, date], str], by: User, stated: Mapping[str, str] | None = None) -> Keyed:
    """Verify each figure that equals the custodian's own, as typed. Where they differ, keep both.

    What a file stated with a NAV must be keyed too: `stated` has it by the names of `Figure.stated_by_field`.
    """
    lock_register()
    agreed, disputed, problems = 0, 0, []
    for (share_class, day), text in keyed.items():
        figure = figure_of(share_class, day)
        row = _to_verify(figure, by, figure.shown)
        if row.verified_at:
            raise Refused(_("The figure of %(code)s for %(day)s is verified already.") % figure.names)
        try:
            own = figure.read(text)
        except Unreadable as unreadable:
            problems.append(Problem(str(unreadable), field=figure.key))
            continue
        if own == figure.value:
            problems += _check_stated(figure, stated or {})
            _verify(figure, row, by, blind=True)
            agreed += 1
        else:
            row.custodian_figure = own
            row.save(update_fields=["custodian_figure"])
            audit.record(
                by, gettext_noop("Figure disputed"), share_class.code, day=day, manager=figure.value, custodian=own
            )
            disputed += 1
    if problems:
        raise BadInput(problems)
    if agreed:
        nudge()
    return Keyed(agreed, disputed)


def _check_stated(figure: Figure, typed: Mapping[str, str]) -> Iterator[Problem]:
    for field, stated in figure.stated_by_field().items():
        try:
            if not typed.get(field):
                yield Problem(_("This is published with the NAV, so key it too."), field=field)
            elif read_typed(stated.kind, typed[field]) != stated.value:
                cause = _("The manager states another figure. Leave this NAV empty until one of the two is corrected.")
                yield Problem(cause, field=field)
        except Unreadable as unreadable:
            yield Problem(str(unreadable), field=field)


def _to_verify(figure: Figure, by: User, shown: str) -> Row:
    _check_custody(figure.share_class, by)
    if figure.row is None or figure.shown != shown:
        cause = _("The figure of %(code)s for %(day)s has changed since you saw it. Check it again.")
        raise Refused(cause % figure.names)
    if figure.was_entered_by(by):
        raise Refused(
            _("You entered the figure of %(code)s for %(day)s, so a colleague must verify it.") % figure.names
        )
    return figure.row


def _check_custody(share_class: ShareClass, by: User) -> None:
    if not is_custodian_of(by, share_class):
        raise Refused(_("Class %(code)s is not in your bank's custody.") % {"code": share_class.code})


def _verify(figure: Figure, row: Row, by: User, **more: object) -> None:
    row.verified_at, row.custodian_figure = clock.wall_time(), None
    row.save(update_fields=["verified_at", "custodian_figure"])
    action = gettext_noop("Income verified") if figure.is_income else gettext_noop("NAV verified")
    audit.record(by, action, figure.share_class.code, day=figure.day, value=figure.value, **more)


@dataclass(frozen=True)
class Batch:
    """Figures of one class, oldest first, that are verified or published together."""

    figures: Sequence[Figure]
    findings: Mapping[str, Finding]

    @property
    def digest(self) -> str:
        """A page carries it, so that a figure which was changed or added since is not taken along unseen."""
        return _digest(f"{each.key} {each.shown}" for each in self.figures)

    @cached_property
    def flagged(self) -> list[Figure]:
        return [each for each in self.figures if each.key in self.findings and self.findings[each.key].flags]

    @property
    def flags_digest(self) -> str:
        """The tick for the flags carries it, so that it doesn't stand for one that was raised since."""
        return _digest(f"{each.key} {flag.kind}" for each in self.flagged for flag in self.findings[each.key].flags)


def _digest(lines: Iterable[str]) -> str:
    return sha256("\n".join(lines).encode()).hexdigest()


class Waiting:
    """A class's figures that are not published yet, over some days."""

    def __init__(self, share_class: ShareClass, first: date | None = None, last: date | None = None) -> None:
        rows = model_of(share_class).objects.filter(share_class=share_class, published_at=None)
        self.share_class = share_class
        self.rows = rows.filter(day__range=(first or date.min, last or date.max))
        self.figures = [Figure(share_class, row.day, row) for row in self.rows.order_by("day")]
        self.findings = examine(self.figures, load_calendar())

    def to_verify(self, user: User) -> Batch:
        """A disputed figure is never settled in passing."""
        figures = self.figures if is_custodian_of(user, self.share_class) else []
        open_to = [each for each in figures if not (each.verified_at or each.is_disputed or each.was_entered_by(user))]
        return Batch(open_to, self.findings)

    def to_publish(self, user: User) -> Batch:
        figures, today = self.figures if user.has_role(Role.PUBLISHER) else [], clock.today()
        return Batch([each for each in figures if each.verified_at and each.day <= today], self.findings)


@transaction.atomic
def verify_range(
    share_class: ShareClass, first: date | None, last: date | None, seen: str, by: User, checked: str = ""
) -> int:
    """Verify `Waiting.to_verify`. `seen` must be its `digest`, and if it has flags, `checked` its `flags_digest`."""
    _check_custody(share_class, by)
    lock_register()
    batch = Waiting(share_class, first, last).to_verify(by)
    count = _stamp(batch, seen, checked, "verified_at", gettext_noop("Figures verified"), by)
    nudge()
    return count


@transaction.atomic
def publish_range(
    share_class: ShareClass, first: date | None, last: date | None, seen: str, by: User, checked: str = ""
) -> int:
    """Publish `Waiting.to_publish`. `seen` and `checked` are as for `verify_range`."""
    if not by.has_role(Role.PUBLISHER):
        raise Refused(_("Only a publisher publishes figures."))
    lock_register()
    batch = Waiting(share_class, first, last).to_publish(by)
    return _stamp(batch, seen, checked, "published_at", gettext_noop("Figures published"), by)


def _stamp(batch: Batch, seen: str, checked: str, field: str, action: str, by: User) -> int:
    if not batch.figures or batch.digest != seen:
        raise Refused(_("These figures have changed since you saw them. Check them again."))
    if batch.flagged and checked != batch.flags_digest:
        raise Refused(_("Some of these figures are flagged. Check them, and tick the box to say that you have."))
    share_class, days = batch.figures[0].share_class, [figure.day for figure in batch.figures]
    model_of(share_class).objects.filter(share_class=share_class, day__in=days).update(**{field: clock.wall_time()})
    audit.record(
        by,
        action,
        share_class.code,
        first=days[0],
        last=days[-1],
        count=len(days),
        flagged=len(batch.flagged),
        digest=seen,
    )
    return len(days)
