from tests.web.routes import Route

ROUTES = {
    "portal:statements": Route({"investor"}),
    "portal:account-confirmation-pdf": Route({"investor"}),
    "portal:proof-of-holdings-pdf": Route({"investor"}),
    "portal:confirmation-pdf": Route({"investor"}, (1,)),
    "console:account-statement": Route({"operator", "reviewer", "auditor", "admin"}, ("1",)),
}
