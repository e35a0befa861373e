from tests.web.routes import Route

ROUTES = {
    "portal:orders": Route({"investor"}),
    "portal:order": Route({"investor"}, (1,)),
    "portal:cancel-order": Route({"investor"}, (1,)),
    "portal:purchase": Route({"investor"}),
    "portal:subscribe": Route({"investor"}),
    "portal:redeem": Route({"investor"}),
    "portal:convert": Route({"investor"}),
    "portal:dividend-method": Route({"investor"}),
}
