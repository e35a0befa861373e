"""The demo: five funds, made-up investors and simulated figures, cleared by the real engine.

Models are imported only on a call, so that this package can be imported before Django is set up.
"""

from datetime import date

from core.roles import Role

FIRST_DAY = date(2025, 2, 24)
BUSINESS_DATE = date(2025, 6, 18)
SIGN_INS = [(role, role.value, "mingce-demo") for role in Role]


def load_demo() -> None:
    """Fill an empty register, all or nothing. A loaded demo is left as it is."""
    from mingce.demo import loading

    loading.load()


def next_working_day(from_day: date | None = None) -> date:
    """Close the business date, have it cleared, and give the new one.

    `from_day` is the date that the caller saw. If the demo has left it already, as on a double click, nothing changes.
    """
    from mingce.demo import advancing

    return advancing.advance(from_day)
