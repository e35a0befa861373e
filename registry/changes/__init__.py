"""The changes to the register that need a second person. Importing them here makes their kinds known."""

from registry.changes import business, dividends, funds, review  # noqa: F401
