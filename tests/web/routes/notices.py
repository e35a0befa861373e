from tests.web.routes import EVERYONE, Route
from tests.web.routes.oversight import STAFF

ROUTES = {
    "announcements": Route(EVERYONE),
    "announcements-feed": Route(EVERYONE),
    "announcement": Route(EVERYONE, args=(1,)),
    "announcement-file": Route(EVERYONE, args=(1, 1)),
    "console:notices": Route(STAFF),
    "console:notice": Route(STAFF, args=(1,)),
    "console:notice-file": Route(STAFF, args=(1, 1)),
    "console:new-notice": Route({"publisher"}),
    "console:notice-preview": Route({"publisher"}),
    "console:edit-notice": Route({"publisher"}, args=(1,)),
    "console:correct-notice": Route({"publisher"}, args=(1,)),
}
