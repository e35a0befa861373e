from tests.web.routes import Route

VISITORS = {"operator", "reviewer", "auditor", "admin", "publisher", "custodian"}
ENTERERS = {"operator", "publisher"}

ROUTES = {
    "console:nav-desk": Route(VISITORS),
    "console:nav-blind": Route({"custodian"}),
    "console:nav-special": Route(ENTERERS),
    "console:nav-override": Route(ENTERERS),
    "console:nav-withdraw": Route(ENTERERS),
    "console:nav-class": Route(VISITORS, args=("015008",)),
    "console:nav-verify": Route({"custodian"}, args=("015008",)),
    "console:nav-publish": Route({"publisher"}, args=("015008",)),
}
