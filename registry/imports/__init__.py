"""Accounts, opening lots and applications from a table. Each file is taken whole, or refused with every problem."""

from registry.imports.accounts import ACCOUNT_COLUMNS, import_accounts
from registry.imports.applications import application_columns, import_applications
from registry.imports.opening import import_opening_lots, opening_columns
from registry.imports.references import References

__all__ = [
    "ACCOUNT_COLUMNS",
    "References",
    "application_columns",
    "import_accounts",
    "import_applications",
    "import_opening_lots",
    "opening_columns",
]
