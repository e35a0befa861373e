from tests.web.routes import Route

READERS = {"operator", "reviewer", "auditor", "admin"}
BY_ID = (
    "review",
    "review-dividend-totals",
    "review-confirmations",
    "review-entries",
    "review-dividends",
    "review-income",
    "working",
    "dividend-working",
    "income-working",
    "class-change-working",
    "entry-working",
    "holder-limit",
)
BY_RUN_AND_FUND = ("large", "large-choices", "large-holders", "large-cuts")

ROUTES = {
    **{f"console:{name}": Route(READERS, args=(1,)) for name in BY_ID},
    **{f"console:{name}": Route(READERS, args=(1, "015008")) for name in BY_RUN_AND_FUND},
    "console:large-decision": Route({"operator"}, args=(1, "015008")),
    "console:holder-ruling": Route({"operator"}, args=(1, 1)),
}
