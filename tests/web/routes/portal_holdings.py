from tests.web.routes import Route

ROUTES = {
    "portal:holdings": Route({"investor"}),
    "portal:position": Route({"investor"}, (1,)),
    "portal:position-returns": Route({"investor"}, (1,)),
    "portal:returns": Route({"investor"}),
    "portal:maturities": Route({"investor"}),
    "portal:maturity-calendar": Route({"investor"}),
}
