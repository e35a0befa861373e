from tests.web.routes import Route

READERS, OPERATOR = {"operator", "reviewer", "auditor", "admin"}, {"operator"}

ROUTES = {
    "console:side-pockets": Route(READERS),
    "console:side-pocket": Route(READERS, args=(1,)),
    "console:side-pocket-open": Route(OPERATOR, args=("006519",)),
    "console:side-pocket-pay": Route(OPERATOR, args=(1,)),
    "console:side-pocket-close": Route(OPERATOR, args=(1,)),
}
