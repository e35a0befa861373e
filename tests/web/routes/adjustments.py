from tests.web.routes import Route

READERS = {"operator", "reviewer", "auditor", "admin"}
ROUTES = {
    "console:adjustments": Route(READERS),
    "console:adjustment": Route(READERS, (1,)),
}
