"""What a run can be waiting for."""

from typing import NamedTuple

from django.utils.translation import gettext as _

from registry.clearing.steps import log_step
from registry.models import Run


class Need(NamedTuple):
    kind: str  # nav, income, launch, decision or repair
    subject: str  # The class, the fund, or what went wrong.
    day: str

    def __str__(self) -> str:
        messages = {
            "nav": _("Class %(subject)s has no verified NAV for %(day)s."),
            "income": _("Class %(subject)s has no verified income for %(day)s."),
            "launch": _("Fund %(subject)s would take effect on %(day)s. Decide whether it does, or is refunded."),
            "decision": _("Fund %(subject)s has a large redemption on %(day)s, and needs the manager's decision."),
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
