from tests.web.routes import Route

ROUTES = {
    "console:nav-import": Route({"operator", "publisher"}),
    "console:nav-import-preview": Route({"operator", "publisher"}, args=("token",)),
}
