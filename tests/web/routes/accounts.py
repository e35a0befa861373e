from tests.web.routes import Route

READERS = {"operator", "reviewer", "auditor", "admin"}
OPERATOR = {"operator"}

ROUTES = {
    "console:accounts": Route(READERS),
    "console:account": Route(READERS, args=("1",)),
    "console:open-account": Route(OPERATOR),
    "console:account-contact": Route(OPERATOR, args=("1",)),
    "console:account-identity": Route(OPERATOR, args=("1",)),
    "console:close-account": Route(OPERATOR, args=("1",)),
    "console:reopen-account": Route(OPERATOR, args=("1",)),
    "console:counter": Route(OPERATOR, args=("purchase", "1")),
    "console:transfer": Route(OPERATOR, args=("1",)),
    "console:freeze": Route(OPERATOR, args=("1",)),
    "console:lift-freeze": Route(OPERATOR, args=(1,)),
    "console:instructions": Route(READERS),
    "console:answer-instruction": Route(OPERATOR, args=(1,)),
    "console:transfers": Route(READERS),
    "console:freezes": Route(READERS),
}
