"""Fields that take exactly what the schema says. DRF's own would turn the number 1 into a code, or "no" into false."""

import re
from collections.abc import Mapping
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _
from rest_framework import serializers

from core import clock
from registry.submissions import figure_fault

YEARS = range(1990, 2200)


class Shape(serializers.Serializer[Any]):
    """What is answered."""


class Input(serializers.Serializer[Any]):
    """What is sent. A field that it doesn't know is an error, so a misspelt one is never dropped."""

    def get_fields(self) -> dict[str, Any]:
        fields = super().get_fields()
        for field in fields.values():
            if isinstance(field, serializers.ChoiceField):
                choices = ", ".join(map(str, field.choices))
                cause = _("it must be one of: %(choices)s") % {"choices": choices}
                field.error_messages = {**field.error_messages, "invalid_choice": cause}
        return fields

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping) and (unknown := [name for name in data if name not in self.fields]):
            raise serializers.ValidationError({name: [_("There is no such field.")] for name in unknown})
        return super().to_internal_value(data)


class Text(serializers.CharField):
    def __init__(self, **options: Any) -> None:
        super().__init__(**{"max_length": 200, **options})

    def to_internal_value(self, data: Any) -> str:
        if not isinstance(data, str):
            raise serializers.ValidationError(_("Send this as a string, in quotes."))
        return super().to_internal_value(data)


class Figure(serializers.Field[Decimal, str, str, Any]):
    """A decimal as a string. In: no sign, and at most `places` decimals. Out: at least `places`, never rounded."""

    def __init__(self, places: int = 2, *, digits: int = 14, **options: Any) -> None:
        self.places, self.digits = places, digits
        self.pattern = rf"^[0-9]{{1,{digits}}}(\.[0-9]{{1,{max(places, 1)}}})?$"
        super().__init__(**options)

    def to_internal_value(self, data: Any) -> Decimal:
        if not isinstance(data, str) or not re.fullmatch(self.pattern, data):
            cause = _('Send a string such as "1000.5", with at most %(digits)s digits and %(places)s decimals.')
            raise serializers.ValidationError(cause % {"digits": self.digits, "places": self.places})
        return Decimal(data)

    def to_representation(self, value: Decimal) -> str:
        whole, _point, decimals = f"{Decimal(value) or Decimal(0):f}".partition(".")
        return f"{whole}.{decimals.rstrip('0').ljust(self.places, '0')}".rstrip(".")


class Quantity(Figure):
    """The yuan or shares of an order."""

    def __init__(self, **options: Any) -> None:
        super().__init__(digits=13, **options)

    def to_internal_value(self, data: Any) -> Decimal:
        quantity = super().to_internal_value(data)
        if cause := figure_fault(quantity):
            raise serializers.ValidationError(cause)
        return quantity


class Flag(serializers.BooleanField):
    """For a body. A query's flag is text, and takes DRF's own field."""

    def to_internal_value(self, data: Any) -> bool:
        if not isinstance(data, bool):
            self.fail("invalid", input=data)
        return data


class Whole(serializers.IntegerField):
    """For a body. A query's number is text, and takes DRF's own field."""

    def to_internal_value(self, data: Any) -> int:
        if type(data) is not int:
            self.fail("invalid")
        return data


class Day(serializers.DateField):
    def to_internal_value(self, value: Any) -> date:
        if not isinstance(value, str) or not re.fullmatch(r"[0-9]{4}-[0-9]{2}-[0-9]{2}", value):
            self.fail("invalid", format="YYYY-MM-DD")
        day = super().to_internal_value(value)
        _check_year(day.year)
        return day


class Moment(serializers.DateTimeField):
    """In: RFC 3339, with its offset. Out: Beijing time."""

    def to_internal_value(self, value: Any) -> datetime:
        try:
            moment = datetime.fromisoformat(value.upper())
        except (AttributeError, ValueError):
            moment = None
        if moment is None or moment.tzinfo is None:
            self.fail("invalid", format="2025-06-18T10:00:00+08:00")
        _check_year(moment.year)
        return moment.astimezone(clock.BEIJING)


def _check_year(year: int) -> None:
    if year not in YEARS:
        cause = _("The year must be from %(first)s to %(last)s.")
        raise serializers.ValidationError(cause % {"first": YEARS[0], "last": YEARS[-1]})
