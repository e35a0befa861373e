from tests.web.routes import Route

VISITORS = {"operator", "reviewer", "auditor", "admin", "custodian"}
MONTH = ("015008", "2025-05")

ROUTES = {
    "console:fees": Route(VISITORS),
    "console:fees-import": Route({"operator"}),
    "console:fees-month": Route(VISITORS, args=MONTH),
    "console:fees-close": Route({"operator"}, args=MONTH),
    "console:fees-by-distributor": Route(VISITORS, args=MONTH),
}
