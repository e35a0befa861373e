"""Values to records."""

import struct
from collections.abc import Mapping, Sequence

from registry.exchange.codec.fields import Value
from registry.exchange.codec.layouts import Layout, picker

PRINTABLE_ASCII = bytes(range(0x20, 0x7F))


class Formatter:
    """Makes records from the values of `names`, in that order. All other fields are filled once, here.

    A name that only other versions or types have is passed over, so one list of names serves every version.
    A value that doesn't fit raises BadField.
    """

    def __init__(self, layout: Layout, names: Sequence[str], constants: Mapping[str, Value] | None = None) -> None:
        places = {layout[name].name: place for place, name in enumerate(names)}
        if len(places) != len(names):
            raise ValueError("A field is named twice")
        fixed = {layout[name].name: value for name, value in (constants or {}).items()}
        self._template = b"".join(
            (b"%%0%dd" if field.is_number else b"%%-%db") % field.length
            if field.name in places
            else field.encode(fixed.get(field.name)).replace(b"%", b"%%")
            for field in layout.fields
        )
        self._fields = [field for field in layout.fields if field.name in places]
        self._length, self._count = layout.length, len(names)
        self._in_order = picker([places[field.name] for field in self._fields])
        self._converters = [field.to_units if field.is_number else field.to_bytes for field in self._fields]
        numbers = [places[field.name] for field in self._fields if field.is_number]
        self._numbers = picker(numbers)
        self._texts = picker([places[field.name] for field in self._fields if not field.is_number])
        self._as_unsigned = struct.Struct(f"{len(numbers)}Q").pack

    def __call__(self, values: Sequence[Value]) -> bytes:
        """From text, dates, times, Decimals and None. An int is a whole number: 5 is 5.00."""
        if len(values) != self._count:
            raise ValueError(f"{len(values)} values for {self._count} fields")
        ordered = zip(self._converters, self._in_order(values), strict=True)
        return self._template % tuple([convert(value) for convert, value in ordered])

    def packed(self, values: Sequence[bytes | int]) -> bytes:
        """The fast way, with the same checks: GB18030 bytes for text, and ints in a number's last decimal place.

        So 500 is an amount of 5.00. Mind that a NAV has 4 decimals in versions 20 and 21, and 8 in 22.
        """
        try:
            # Formatting alone would write a sign, and drop a Decimal's fraction.
            self._as_unsigned(*self._numbers(values))
        except struct.error:
            return self._checked(values)
        record = self._template % self._in_order(values)
        if len(record) != self._length or b"".join(self._texts(values)).translate(None, PRINTABLE_ASCII):
            return self._checked(values)
        return record

    def _checked(self, values: Sequence[bytes | int]) -> bytes:
        return self._template % tuple(
            field.to_units(field.from_units(value)) if field.is_number else field.to_bytes(value)
            for field, value in zip(self._fields, self._in_order(values), strict=True)
        )
