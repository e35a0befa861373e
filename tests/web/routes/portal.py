from tests.web.routes import Route

ROUTES = {
    "portal:holdings": Route({"investor"}),
    "portal:orders": Route({"investor"}),
    "portal:purchase": Route({"investor"}),
    "portal:redeem": Route({"investor"}),
}
