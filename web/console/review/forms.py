from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from django import forms
from django.db.models import Q
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from funds.calendar import Calendar
from funds.models import ShareClass
from registry.choices import Business, DividendMethod, EntryKind, Reason, Status
from registry.clearing.decisions import MAX_PAYMENT_DELAY
from registry.review.large import Choice, LargeRedemption, payment_due
from registry.review.rows import differs_from, missing_from
from registry.review.steps import written_rate
from web.fields import CodeField, FigureField

LAST_RUN_ID = 1 << 26


def _one_of(label: Any, choices: Iterable[tuple[str, Any]]) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, required=False, choices=[("", _("All")), *choices])


def _other_run() -> forms.IntegerField:
    return forms.IntegerField(required=False, min_value=1, max_value=LAST_RUN_ID, widget=forms.HiddenInput)


class RowFilter(forms.Form):
    """Narrows a run's rows. Only the account has an index; a page searches for the rest."""

    account_field = "position__account"
    class_field = "position__share_class"
    plain_fields: tuple[str, ...] = ()

    account = CodeField(label=_("Fund account"), required=False, max_length=40)
    fund = CodeField(label=_("Fund code"), required=False, max_length=40)
    share_class = CodeField(label=_("Class code"), required=False, max_length=40)

    def matching(self) -> Q:
        given = self.cleaned_data
        matching = Q(**{name: given[name] for name in self.plain_fields if given.get(name)})
        if code := given.get("share_class"):
            matching &= Q(**{self.class_field: code})
        if fund := given.get("fund"):
            codes = list(ShareClass.objects.filter(fund=fund).values_list("code", flat=True))
            matching &= Q(**{f"{self.class_field}__in": codes})
        return matching


class ConfirmationFilter(RowFilter):
    account_field = "application__account"
    class_field = "share_class"
    plain_fields = ("type", "status", "was_deferred")

    type = _one_of(_("Kind of order"), Business.choices)
    status = _one_of(_("Outcome"), Status.choices)
    reason = _one_of(_("Reason"), [("none", _("No reason")), *Reason.choices])
    was_deferred = forms.BooleanField(label=_("Deferred earlier"), required=False)
    applied_on = forms.DateField(required=False, widget=forms.HiddenInput)
    unknown_class = forms.BooleanField(required=False, widget=forms.HiddenInput)
    differs_from = _other_run()
    missing_from = _other_run()

    def matching(self) -> Q:
        given = self.cleaned_data
        matching = super().matching()
        if reason := given.get("reason"):
            matching &= Q(reason="" if reason == "none" else reason)
        if day := given.get("applied_on"):
            matching &= Q(application__trade_date=day)
        if given.get("unknown_class"):
            matching &= ~Q(share_class__in=list(ShareClass.objects.values_list("code", flat=True)))
        for name, condition in (("differs_from", differs_from), ("missing_from", missing_from)):
            if other := given.get(name):
                matching &= condition(other)
        return matching


class EntryFilter(RowFilter):
    class_field = "share_class"
    plain_fields = ("kind",)

    kind = _one_of(_("Kind of movement"), EntryKind.choices)


class DividendFilter(RowFilter):
    plain_fields = ("method",)

    method = _one_of(_("Dividend method"), DividendMethod.choices)


class TryForm(forms.Form):
    """The percentage to compare with accepting all."""

    percentage = forms.DecimalField(label=_("Percentage of the base"), decimal_places=6)

    def __init__(self, data: Any, large: LargeRedemption) -> None:
        self.large = large
        self.lowest = written_rate(large.fund.large_redemption)
        data = data.copy()
        data["percentage"] = data.get("percentage") or self.lowest.removesuffix("%")
        super().__init__(data, auto_id=f"{type(self).__name__.lower()}_%s")

    def clean_percentage(self) -> Decimal:
        percentage: Decimal = self.cleaned_data["percentage"]
        if not self.large.fund.large_redemption * 100 <= percentage <= 100:
            text = gettext("Accept all, or from %(lowest)s to 100%% of the base.")
            raise forms.ValidationError(text % {"lowest": self.lowest})
        return percentage

    def choices(self) -> dict[str, Choice]:
        accept = self.cleaned_data["percentage"] / 100
        return {
            "all": Choice(None, False),
            "excess": Choice(None, True),
            "part": Choice(accept, False),
            "excess_part": Choice(accept, True),
        }


class ChoiceForm(TryForm):
    """One of the choices that the comparison shows."""

    choice = forms.ChoiceField(
        choices=[(name, name) for name in ("all", "excess", "part", "excess_part")],
        error_messages=dict.fromkeys(("required", "invalid_choice"), _("Choose one of the columns.")),
    )

    def chosen(self) -> Choice:
        return self.choices()[self.cleaned_data["choice"]]


class DecisionForm(forms.Form):
    """What goes with the choice. The hidden figures are those that the page showed."""

    base = forms.DecimalField(max_digits=18, decimal_places=2, widget=forms.HiddenInput)
    net_redemption = forms.DecimalField(max_digits=18, decimal_places=2, widget=forms.HiddenInput)
    requested = forms.DecimalField(max_digits=18, decimal_places=2, widget=forms.HiddenInput)
    payment_delay = forms.TypedChoiceField(label=_("Delay of payment"), coerce=int, required=False)
    reason = forms.CharField(label=_("Note for the reviewer"), required=False, max_length=500)

    def __init__(self, data: Any, large: LargeRedemption, calendar: Calendar, *, may_delay: bool) -> None:
        super().__init__(data, initial={name: getattr(large, name) for name in ("base", "net_redemption", "requested")})
        delay: Any = self.fields["payment_delay"]
        delay.choices = [(days, _delay_in_words(days, large, calendar)) for days in range(MAX_PAYMENT_DELAY + 1)]
        delay.error_messages["invalid_choice"] = gettext("Payment can be delayed by at most 20 working days.")
        if not may_delay:
            delay.widget = forms.HiddenInput()

    def clean_payment_delay(self) -> int:
        return self.cleaned_data["payment_delay"] or 0


def _delay_in_words(days: int, large: LargeRedemption, calendar: Calendar) -> str:
    text = gettext("By %(days)s working days: due by %(day)s") if days else gettext("No delay: due by %(day)s")
    return text % {"days": days, "day": payment_due(large.trade_date, days, calendar)}


class RulingForm(forms.Form):
    ruling = forms.ChoiceField(
        label=_("Ruling"),
        choices=[("part", _("Confirm a part")), ("waive", _("Waive the limit, and confirm all"))],
        widget=forms.RadioSelect,
    )
    quantity = FigureField(label=_("The part to confirm"), required=False)
    reason = forms.CharField(label=_("Reason for the ruling"), max_length=500)

    def clean(self) -> dict[str, Any] | None:
        given = self.cleaned_data
        if given.get("ruling") == "waive":
            given["quantity"] = None
        elif "ruling" in given and "quantity" in given and given["quantity"] is None:
            self.add_error("quantity", _("Enter the part to confirm."))
        return given
