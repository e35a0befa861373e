from tests.web.routes import ANY_CALLER, EVERYONE, ApiRoute, Route
from tests.web.routes.oversight import READERS, STAFF

PUBLIC, INVESTOR = {"GET": ANY_CALLER}, {"investor"}

ROUTES = {
    "api-reference": Route(EVERYONE),
    "api-schema": ApiRoute(PUBLIC),
    "api-funds": ApiRoute(PUBLIC),
    "api-fund": ApiRoute(PUBLIC, ("1",)),
    "api-terms": ApiRoute(PUBLIC, ("1",)),
    "api-navs": ApiRoute(PUBLIC, ("1",)),
    "api-incomes": ApiRoute(PUBLIC, ("1",)),
    "api-quote": ApiRoute(PUBLIC, ("1",)),
    "api-calendar": ApiRoute(PUBLIC),
    "api-announcements": ApiRoute(PUBLIC),
    "api-announcement": ApiRoute(PUBLIC, (1,)),
    "api-investor-holdings": ApiRoute({"GET": INVESTOR}),
    "api-investor-lots": ApiRoute({"GET": INVESTOR}, (1,)),
    "api-investor-quote": ApiRoute({"GET": INVESTOR}),
    "api-investor-orders": ApiRoute({"GET": INVESTOR, "POST": INVESTOR}),
    "api-investor-order": ApiRoute({"GET": INVESTOR}, (1,)),
    "api-investor-cancel": ApiRoute({"POST": INVESTOR}, (1,)),
    "api-investor-statement": ApiRoute({"GET": INVESTOR}),
    "api-investor-statement-file": ApiRoute({"GET": INVESTOR}),
    "portal:keys": Route(INVESTOR),
    "portal:revoke-key": Route(INVESTOR, (1,)),
    "console:keys": Route(STAFF),
    "console:revoke-key": Route(STAFF, (1,)),
    "console:distributor-keys": Route(READERS),
    "console:new-distributor-key": Route({"operator", "admin"}),
    "console:revoke-distributor-key": Route({"operator", "reviewer", "admin"}, (1,)),
}
