from tests.web.routes import EVERYONE, Route

READERS = {"operator", "reviewer", "auditor", "admin"}

ROUTES = {
    "portal:messages": Route({"investor"}),
    "portal:open-message": Route({"investor"}, args=(1,)),
    "portal:read-messages": Route({"investor"}),
    "portal:questions": Route({"investor"}),
    "portal:question": Route({"investor"}, args=(1,)),
    "console:questions": Route(READERS),
    "console:question": Route(READERS, args=(1,)),
    # These are not found without the token, or outside the demo; their own tests show it.
    "portal:stop-mail": Route(EVERYONE, args=("token",)),
    "demo-outbox": Route(EVERYONE),
}
