"""Accounts, opening lots, applications and calendar days from a table: taken whole, or refused with every problem."""

from registry.imports.accounts import ACCOUNT_COLUMNS, import_accounts, read_accounts
from registry.imports.applications import application_columns, import_applications, read_applications
from registry.imports.calendar import CALENDAR_COLUMNS, read_calendar_days
from registry.imports.opening import import_opening_lots, opening_columns, read_opening_lots
from registry.imports.references import References

__all__ = [
    "ACCOUNT_COLUMNS",
    "CALENDAR_COLUMNS",
    "References",
    "application_columns",
    "import_accounts",
    "import_applications",
    "import_opening_lots",
    "opening_columns",
    "read_accounts",
    "read_applications",
    "read_calendar_days",
    "read_opening_lots",
]
