"""How figures are written. A missing one is a dash, never a zero."""

from datetime import date, datetime
from decimal import ROUND_HALF_UP, Decimal

from django import template
from django.utils import timezone
from django.utils.html import format_html

from core.masking import masked, with_cards_masked

register = template.Library()
register.filter(masked)
register.filter(with_cards_masked)

MISSING = "—"
# A template hands over "" for a variable that it can't find.
Figure = Decimal | int | str | None


@register.filter
def decimals(value: Figure, places: int) -> str:
    if value is None or value == "":
        return MISSING
    rounded = Decimal(value).quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP)
    return f"{rounded:z,f}"


@register.filter
def money(value: Figure) -> str:
    return decimals(value, 2)


@register.filter
def shares(value: Figure) -> str:
    return decimals(value, 2)


@register.filter
def whole(value: Figure) -> str:
    return decimals(value, 0)


@register.filter
def nav(value: Decimal | None) -> str:
    """Four decimals, or all of them on a day of raised precision."""
    return _at_least(value, 4) if value else MISSING


@register.filter
def percent(ratio: Decimal | None) -> str:
    """A rate in full: 0.003 is 0.30%, and 0.00125 is 0.125%."""
    return f"{_at_least(ratio * 100, 2)}%" if isinstance(ratio, Decimal) else MISSING


@register.filter
def annual_yield(percentage: Decimal | None) -> str:
    return f"{decimals(percentage, 3)}%" if isinstance(percentage, Decimal) else MISSING


@register.filter
def gain(value: Figure, places: int = 2) -> str:
    """Signed, and red for a gain or green for a loss."""
    return _signed(decimals(value, places))


@register.filter
def gain_percent(ratio: Decimal | None) -> str:
    return _signed(money(ratio * 100), "%") if isinstance(ratio, Decimal) else MISSING


@register.filter
def day(value: date | None) -> str:
    return value.isoformat() if value else MISSING


@register.filter
def moment(value: datetime | None) -> str:
    return f"{timezone.localtime(value):%Y-%m-%d %H:%M:%S}" if value else MISSING


def _at_least(value: Decimal, places: int) -> str:
    return decimals(value, max(places, -int(value.normalize().as_tuple().exponent)))


def _signed(text: str, unit: str = "") -> str:
    if text.startswith("-"):
        return format_html('<span class="loss">{}{}</span>', text, unit)
    if text != MISSING and text.strip("0."):
        return format_html('<span class="gain">+{}{}</span>', text, unit)
    return text + unit
