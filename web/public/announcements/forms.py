"""Finding notices."""

from datetime import datetime, time
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from core.clock import BEIJING
from funds.models import Fund, Notice
from funds.notices.text import folded
from web.fields import DayField

# A list has no use for them, and a prospectus is long.
LONG_FIELDS = ("body", "body_en", "search_text")


class FundField(forms.ModelChoiceField):  # type: ignore[type-arg]
    def __init__(self, **options: Any) -> None:
        super().__init__(Fund.objects.all(), label=_("Fund"), **options)

    def label_from_instance(self, fund: Fund) -> str:
        return f"{fund.code} {fund}"


class NoticeFilter(forms.Form):
    q = forms.CharField(label=_("Words in the notice"), required=False, max_length=100, widget=forms.SearchInput)
    fund = FundField(required=False, empty_label=_("All funds"))
    kind = forms.ChoiceField(label=_("Kind of notice"), required=False, choices=[("", _("All")), *Notice.Kind.choices])
    since = DayField(label=_("Published from"), required=False)
    until = DayField(label=_("Published until"), required=False)

    def apply(self, notices: QuerySet[Notice]) -> QuerySet[Notice]:
        if not self.is_valid():
            return notices.none()
        wanted = dict(self.cleaned_data)
        # By substring: Chinese has no spaces to find words by, and most of its words are too short for trigrams.
        for word in folded(wanted.pop("q")).split():
            notices = notices.filter(search_text__contains=word)
        for name, bound, at in (("since", "gte", time.min), ("until", "lte", time.max)):
            if day := wanted.pop(name):
                wanted[f"published_at__{bound}"] = datetime.combine(day, at, BEIJING)
        return notices.filter(**{name: value for name, value in wanted.items() if value}).select_related("fund")
