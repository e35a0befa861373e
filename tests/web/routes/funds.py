from tests.web.routes import Route

READERS = {"operator", "reviewer", "auditor", "admin"}
OPERATORS = {"operator"}
FUND, DISTRIBUTOR = ("015008",), ("000",)

ROUTES = {
    "console:funds": Route(READERS),
    "console:fund": Route(READERS, FUND),
    "console:terms-file": Route(READERS, ("015008", 1)),
    "console:offering": Route(READERS, FUND),
    "console:dividends": Route(READERS),
    "console:restrictions": Route(READERS),
    "console:distributors": Route(READERS),
    "console:distributor": Route(READERS, DISTRIBUTOR),
    "console:calendar": Route(READERS),
    "console:calendar-changes": Route(READERS),
    "console:calendar-change": Route(READERS, (1,)),
    "console:new-fund": Route(OPERATORS),
    "console:change-terms": Route(OPERATORS, FUND),
    "console:withdraw-terms": Route(OPERATORS, ("015008", 1)),
    "console:offering-interest": Route(OPERATORS, FUND),
    "console:offering-decision": Route(OPERATORS, FUND),
    "console:new-dividend": Route(OPERATORS),
    "console:withdraw-dividend": Route(OPERATORS, (1,)),
    "console:new-restriction": Route(OPERATORS),
    "console:end-restriction": Route(OPERATORS, (1,)),
    "console:new-distributor": Route(OPERATORS),
    "console:change-distributor": Route(OPERATORS, DISTRIBUTOR),
    "console:agreement": Route(OPERATORS, DISTRIBUTOR),
    "console:end-agreement": Route(OPERATORS, (1,)),
    "console:change-calendar": Route(OPERATORS, (2027,)),
}
