from tests.web.routes import Route

READERS, OPERATOR = {"operator", "reviewer", "auditor", "admin"}, {"operator"}

ROUTES = {
    "console:meetings": Route(READERS),
    "console:new-meeting": Route(OPERATOR),
    "console:meeting": Route(READERS, args=(1,)),
    "console:second-meeting": Route(OPERATOR, args=(1,)),
    "console:call-off-meeting": Route(OPERATOR, args=(1,)),
    "console:meeting-result": Route(OPERATOR, args=(1,)),
    "console:ballots": Route(READERS, args=(1,)),
    "console:new-ballot": Route(OPERATOR, args=(1,)),
    "console:import-ballots": Route(OPERATOR, args=(1,)),
    "console:set-ballot-aside": Route(OPERATOR, args=(1,)),
    "portal:meetings": Route({"investor"}),
    "portal:meeting": Route({"investor"}, args=(1,)),
}
