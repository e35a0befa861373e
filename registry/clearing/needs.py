"""What a run can be waiting for."""

from typing import NamedTuple

from django.utils.translation import gettext as _

from registry.clearing.steps import log_step
from registry.models import Run


class Need(NamedTuple):
    kind: str  # nav, income, launch, decision, room or repair
    subject: str  # The class, the fund, the state to go on from, or what went wrong.
    day: str

    def __str__(self) -> str:
        messages = {
            "nav": _("Class %(subject)s has no verified NAV for %(day)s."),
            "income": _("Class %(subject)s has no verified income for %(day)s."),
            "launch": _("Fund %(subject)s would take effect on %(day)s. Decide whether it does, or is refunded."),
            "decision": _("Fund %(subject)s has a large redemption on %(day)s, and needs the manager's decision."),
            "room": _("The run for %(day)s waits because the database's disk is full. It goes on once there is room."),
            "repair": _("The trial for %(day)s failed, and nothing was posted: %(subject)s"),
        }
        return messages[self.kind] % self._asdict()


def needs_of(run: Run) -> list[Need]:
    return [Need(*need) for need in run.waits_for]


def wait(run: Run, needs: list[Need]) -> None:
    if needs != needs_of(run):
        log_step(run, "waiting", f"for {', '.join(sorted({need.kind for need in needs}))}")
    run.state, run.waits_for = Run.State.WAITING, needs
    run.save(update_fields=["state", "waits_for"])


def wait_for_room(run: Run) -> None:
    """Unlike another failure, it costs neither the trial nor an approval to post it."""
    if all(need.kind == "decision" for need in needs_of(run)):
        goes_on_as = Run.State.STAGED if run.state == Run.State.STAGED else Run.State.TRIAL
        wait(run, [Need("room", goes_on_as, str(run.trade_date))])


def try_for_room(run: Run) -> None:
    """Put a run that waits for room back where it was. Only trying tells whether the database has room again."""
    for need in needs_of(run):
        if need.kind == "room":
            still_waiting = Run.objects.filter(pk=run.pk, state=Run.State.WAITING, waits_for=run.waits_for)
            still_waiting.update(state=need.subject, waits_for=[])
