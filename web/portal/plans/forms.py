from datetime import date
from typing import Any

from django import forms
from django.utils.dates import WEEKDAYS
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from registry.choices import Cycle
from registry.plans import LAST_DAY
from web.fields import FigureField
from web.outcomes import class_names
from web.portal.common import live_funds


def schedule_in_words(cycle: str, day: int) -> str:
    if cycle == Cycle.MONTHLY:
        return _("Day %(day)s of every month") % {"day": day}
    text = _("Every %(weekday)s") if cycle == Cycle.WEEKLY else _("Every other %(weekday)s")
    return text % {"weekday": WEEKDAYS[day - 1]}


class PlanForm(forms.Form):
    """The cycle and its day are one choice, so that no script has to keep two in step."""

    share_class = forms.ChoiceField(label=gettext_lazy("Fund"))
    amount = FigureField(
        label=gettext_lazy("Amount each time (yuan)"), help_text=gettext_lazy("Any fee comes out of this amount.")
    )
    schedule = forms.ChoiceField(
        label=gettext_lazy("When to buy"),
        help_text=gettext_lazy("If that is no working day, it buys on the next one."),
    )

    def __init__(self, *args: Any, trade_date: date, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        offered = {each.code for fund in live_funds(trade_date) for each in fund.classes}
        classes = [(code, f"{name} ({code})") for code, name in sorted(class_names().items()) if code in offered]
        schedules = [
            (label, [(f"{cycle}-{day}", schedule_in_words(cycle, day)) for day in range(1, LAST_DAY[cycle] + 1)])
            for cycle, label in Cycle.choices
        ]
        self.fields["share_class"].choices = [("", _("Choose a fund")), *classes]  # type: ignore[attr-defined]
        self.fields["schedule"].choices = [("", _("Choose a day")), *schedules]  # type: ignore[attr-defined]

    def clean_schedule(self) -> tuple[str, int]:
        cycle, day = self.cleaned_data["schedule"].split("-")
        return cycle, int(day)
