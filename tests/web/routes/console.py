from tests.web.routes import Route

READERS = {"operator", "reviewer", "auditor", "admin"}
OPERATOR = {"operator"}

ROUTES = {
    "console:day": Route(READERS),
    "console:day-progress": Route(READERS),
    "console:close-intake": Route(OPERATOR),
    "console:reopen-intake": Route(OPERATOR),
    "console:request-trial": Route(OPERATOR),
    "console:runs": Route(READERS),
    "console:post-run": Route(OPERATOR, args=(1,)),
    "console:release-run": Route(OPERATOR, args=(1,)),
    "console:propose-posting": Route(OPERATOR, args=(1,)),
    "console:propose-reversal": Route(OPERATOR, args=(1,)),
    "console:navs": Route(READERS | {"publisher", "custodian"}),
    "console:enter-navs": Route({"operator", "publisher"}),
    "console:verify-navs": Route({"custodian"}),
    "console:settings": Route(READERS),
}
