from tests.web.routes import ANY_CALLER, ApiRoute

ROUTES = {
    "api-schema": ApiRoute({"GET": ANY_CALLER}),
    "api-announcements": ApiRoute({"GET": ANY_CALLER}),
    "api-announcement": ApiRoute({"GET": ANY_CALLER}, (1,)),
}
