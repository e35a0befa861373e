from tests.web.routes import DISTRIBUTOR, ApiRoute

READ, WRITE = {"GET": {DISTRIBUTOR}}, {"POST": {DISTRIBUTOR}}

ROUTES = {
    "api-distributor-accounts": ApiRoute(READ | WRITE),
    "api-distributor-account": ApiRoute(READ, ("1",)),
    "api-distributor-applications": ApiRoute(READ | WRITE),
    "api-distributor-application": ApiRoute(READ, ("1",)),
    "api-distributor-batches": ApiRoute(WRITE),
    "api-distributor-cancellations": ApiRoute(WRITE),
    "api-distributor-confirmations": ApiRoute(READ),
    "api-distributor-adjustments": ApiRoute(READ),
    "api-distributor-balances": ApiRoute(READ),
    "api-distributor-settlements": ApiRoute(READ),
    "api-distributor-files": ApiRoute(READ | WRITE),
    "api-distributor-file": ApiRoute(READ, (1,)),
    "api-distributor-file-content": ApiRoute(READ, (1,)),
}
