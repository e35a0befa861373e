from tests.web.routes import Route

ROUTES = {
    "console:payments": Route({"operator", "reviewer", "auditor", "admin"}),
    "console:record-payments": Route({"operator"}),
    "console:undo-payment": Route({"operator"}),
}
