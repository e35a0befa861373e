from tests.web.routes import Route

READERS = {"operator", "reviewer", "auditor", "admin"}
FUND = ("015008",)

ROUTES = {
    "console:liquidations": Route(READERS),
    "console:new-liquidation": Route({"operator"}),
    "console:liquidation": Route(READERS, args=FUND),
    "console:call-off-liquidation": Route({"operator"}, args=FUND),
    "console:pay-liquidation": Route({"operator"}, args=FUND),
}
