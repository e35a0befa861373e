from tests.web.routes import Route

READERS = {"operator", "reviewer", "auditor", "admin"}

ROUTES = {
    "console:nav-errors": Route(READERS),
    "console:new-nav-error": Route({"operator"}),
    "console:nav-error": Route(READERS, args=(1,)),
    "console:act-on-nav-error": Route({"operator"}, args=(1,)),
    "console:nav-error-cases": Route(READERS, args=(1,)),
}
