from tests.web.routes import Route

READERS = {"operator", "reviewer", "auditor", "admin"}

ROUTES = {
    "console:exchange": Route(READERS),
    "console:exchange-upload": Route({"operator"}),
    "console:exchange-file": Route(READERS, args=(1,)),
    "console:exchange-original": Route(READERS - {"admin"}, args=(1,)),
    "console:registrar-code": Route({"admin"}),
    "console:exchange-settings": Route({"operator"}, args=("000",)),
}
