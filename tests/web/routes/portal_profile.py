from tests.web.routes import Route

ROUTES = {
    "portal:profile": Route({"investor"}),
    "portal:questionnaire": Route({"investor"}),
}
