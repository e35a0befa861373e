"""Posting a correction of used figures, and deciding its cases."""

from collections.abc import Iterable
from dataclasses import dataclass

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core.approvals import Change, Line
from core.problems import BadInput, Problem
from registry import adjustments
from registry.adjustments.previewing import preview
from registry.locks import lock_register
from registry.models import Correction, CorrectionCase, Difference
from registry.rare.corrections import operations
from registry.rare.corrections.size import as_percent, error_of, written

CASES_SHOWN = 20


@dataclass
class CorrectionChange(Change):
    correction: int

    def subject(self) -> str:
        return f"{Correction.objects.get(pk=self.correction).fund_id} #{self.correction}"


@dataclass
class PostCorrection(CorrectionChange):
    kind = "nav_correction"
    title = gettext_noop("Correct a NAV error")

    def check(self) -> None:
        operations.check_current(operations.unposted(self.correction))

    def adjustment_lines(self) -> Iterable[adjustments.Line]:
        return operations.lines_of(Difference.objects.filter(correction=self.correction, is_held=False))

    def compare(self) -> list[Line]:
        self.check()
        correction = Correction.objects.get(pk=self.correction)
        return [
            *(
                Line(f"{each.share_class_id} {each.day}", written(each.before), written(each.after))
                for each in correction.figures.all()
            ),
            Line(gettext_noop("What went wrong"), "", correction.cause),
            Line(gettext_noop("Size of the error"), "", as_percent(error_of(correction))),
            Line(gettext_noop("Cases to decide"), "", f"{correction.cases.count():,}"),
            *preview(self.adjustment_lines()).compared(),
        ]

    def apply(self) -> None:
        operations.post_correction(self.correction)


@dataclass
class DecideCases(CorrectionChange):
    kind = "nav_correction_cases"
    title = gettext_noop("Decide cases of a NAV error")

    cases: list[int]
    decision: str
    note: str

    def check(self) -> None:
        """The rest is checked by `compare`, which a proposal calls too."""
        lock_register()
        if not self.note.strip():
            raise BadInput([Problem(_("Give the grounds for the decision."), field="note")])

    def adjustment_lines(self) -> Iterable[adjustments.Line]:
        is_settled = self.decision == CorrectionCase.Decision.SETTLED
        return operations.settling_lines(self.correction, self.cases) if is_settled else []

    def compare(self) -> list[Line]:
        cases = list(operations.open_cases(self.correction, self.cases).order_by("id"))
        named = ", ".join(each.account or f"{each.fund} {each.day}" for each in cases[:CASES_SHOWN])
        return [
            Line(gettext_noop("Cases to decide"), "", named + (f" … ({len(cases):,})" if cases[CASES_SHOWN:] else "")),
            Line(gettext_noop("Decision"), "", str(CorrectionCase.Decision(self.decision).label), in_words=True),
            Line(gettext_noop("Grounds"), "", self.note),
            *preview(self.adjustment_lines()).compared(),
        ]

    def apply(self) -> None:
        operations.decide_cases(self.correction, self.cases, self.decision, self.note)
