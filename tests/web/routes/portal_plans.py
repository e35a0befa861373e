from tests.web.routes import Route

INVESTOR = {"investor"}

ROUTES = {
    "portal:plans": Route(INVESTOR),
    "portal:new-plan": Route(INVESTOR),
    "portal:plan": Route(INVESTOR, args=(1,)),
    "portal:pause-plan": Route(INVESTOR, args=(1,)),
    "portal:resume-plan": Route(INVESTOR, args=(1,)),
    "portal:end-plan": Route(INVESTOR, args=(1,)),
}
