from tests.web.routes import EVERYONE, Route

ROUTES = {
    "portal:profile": Route({"investor"}),
    "portal:questionnaire": Route({"investor"}),
    "portal:contact": Route({"investor"}),
    "portal:stop-second-factor": Route({"investor"}),
    "activate-account": Route(EVERYONE),
    "reset-password": Route(EVERYONE),
    "enter-code": Route(EVERYONE),
    "console:account-bank": Route({"operator"}, args=("1",)),
    "console:account-questionnaire": Route({"operator"}, args=("1",)),
    "console:account-code": Route({"operator"}, args=("1",)),
    "console:account-second-factor": Route({"operator"}, args=("1",)),
}
