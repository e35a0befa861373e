from tests.web.routes import Route

READERS = {"operator", "reviewer", "auditor", "admin"}

ROUTES = {
    "console:day": Route(READERS),
    "console:runs": Route(READERS),
    "console:run-status": Route(READERS, args=(1,)),
    "console:decision": Route({"operator"}, args=(1, "015008")),
}
