"""The whole proof, of the register and of its settlement, and the record of it that beat makes each night."""

import logging
from datetime import datetime, time, timedelta
from typing import NamedTuple

from celery import shared_task
from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core import audit, clock
from core.snapshot import snapshot
from custody.settlement.checks import CHECKS as SETTLEMENT_CHECKS
from registry.locks import VERIFICATION, claim
from registry.models import Registrar, Verification
from registry.seals import chain
from registry.seals.checks import against_head
from registry.verify import CHECKS as REGISTER_CHECKS
from registry.verify import Check, Difference, verify

logger = logging.getLogger(__name__)
NIGHTLY_AT = time(2)


class Proof(NamedTuple):
    started_at: datetime
    checks: int
    differences: list[Difference]
    head: str

    def __str__(self) -> str:
        if self.differences:
            counts = {"failed": len({each.check for each in self.differences}), "all": self.checks}
            return "\n".join([*map(str, self.differences), _("%(failed)s of %(all)s checks failed.") % counts])
        lines = [_("All %(all)s checks hold.") % {"all": self.checks}]
        if self.head:
            lines.append(_("The head of the seals, to keep somewhere else: %(head)s") % {"head": self.head})
        return "\n".join(lines)


def prove(kept_head: str | None = None) -> Proof:
    checks: dict[str, Check] = {**REGISTER_CHECKS, **SETTLEMENT_CHECKS}
    if kept_head is not None:
        checks.update(against_head(kept_head))
    started_at = clock.wall_time()
    with snapshot():
        return Proof(started_at, len(checks), verify(checks), chain.head())


@transaction.atomic
def record(proof: Proof) -> Verification:
    if proof.differences:
        audit.record(None, gettext_noop("Verification failed"), proof.head, differences=len(proof.differences))
    return Verification.objects.create(
        started_at=proof.started_at,
        finished_at=clock.wall_time(),
        holds=not proof.differences,
        differences=[
            {"check": check, "row": {name: str(value) for name, value in row.items()}}
            for check, row in proof.differences
        ],
        head=proof.head,
    )


@shared_task(name="custody.keep_verifying")  # type: ignore[untyped-decorator]
def keep_verifying() -> None:
    """Beat's task. A night that was missed, or a proof that was cut short, is made up for at the next call."""
    with claim(VERIFICATION, 0) as is_ours:
        if not is_ours or not _is_due():
            return
        verification = record(prove())
    if verification.holds:
        logger.info("The register holds. The head of its seals is %s", verification.head)
    else:
        failed = dict.fromkeys(each["check"] for each in verification.differences)
        logger.error("The register failed its verification: %s", "; ".join(failed))


def _is_due() -> bool:
    now = clock.wall_time()
    tonight = datetime.combine(now.date(), NIGHTLY_AT, clock.BEIJING)
    last_night = tonight if tonight <= now else tonight - timedelta(days=1)
    return Registrar.objects.exists() and not Verification.objects.filter(started_at__gte=last_night).exists()
