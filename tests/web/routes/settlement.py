from tests.web.routes import Route

VISITORS = {"operator", "reviewer", "auditor", "admin", "custodian"}
ROUTES = {
    "console:settlement": Route(VISITORS),
    "console:cash-forecast": Route(VISITORS),
    "console:settlement-transfer": Route(VISITORS, (1,)),
    "console:record-settlements": Route({"operator"}),
}
