from tests.web.routes import Route

READERS = {"operator", "reviewer", "auditor", "admin"}

ROUTES = {
    "console:imports": Route(READERS),
    "console:import-upload": Route({"operator"}),
    "console:import-template": Route(READERS, args=("accounts",)),
    "console:import": Route(READERS, args=(1,)),
    "console:import-progress": Route(READERS, args=(1,)),
    "console:import-file": Route(READERS - {"admin"}, args=(1,)),
    "console:import-take": Route({"operator"}, args=(1,)),
    "console:import-discard": Route({"operator"}, args=(1,)),
    "console:holders": Route(READERS),
    "console:charts": Route(READERS),
    "console:concentration": Route(READERS, args=("015008",)),
    "console:maturities": Route(READERS, args=("015008",)),
}
