"""The changes to the register that need a second person. Importing them here makes their kinds known."""

from registry.changes import (  # noqa: F401
    accounts,
    business,
    collection,
    corrections,
    day,
    dividends,
    exchange,
    funds,
    holders,
    imports,
    instructions,
    keys,
    levels,
    liquidation,
    meetings,
    navs,
    review,
    side_pockets,
)
