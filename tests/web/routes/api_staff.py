from tests.web.routes import ApiRoute

READERS = {"operator", "reviewer", "auditor", "admin"}
STAFF = READERS | {"publisher", "custodian"}
OPERATOR = {"operator"}

ROUTES = {
    "api-staff-figures": ApiRoute({"GET": STAFF, "POST": {"operator", "publisher"}}),
    "api-staff-verify": ApiRoute({"POST": {"custodian"}}),
    "api-staff-publish": ApiRoute({"GET": {"publisher"}, "POST": {"publisher"}}, ("000000",)),
    "api-staff-payments": ApiRoute({"GET": READERS}),
    "api-staff-record-payments": ApiRoute({"POST": OPERATOR}),
    "api-staff-undo-payments": ApiRoute({"POST": OPERATOR}),
    "api-staff-close-intake": ApiRoute({"POST": OPERATOR}),
    "api-staff-runs": ApiRoute({"GET": READERS, "POST": OPERATOR}),
    "api-staff-run": ApiRoute({"GET": READERS}, (0,)),
    "api-staff-propose-decision": ApiRoute({"POST": OPERATOR}, (0,)),
    "api-staff-post-run": ApiRoute({"POST": OPERATOR}, (0,)),
    "api-staff-propose-posting": ApiRoute({"POST": OPERATOR}, (0,)),
    "api-staff-release-run": ApiRoute({"POST": OPERATOR}, (0,)),
    "api-staff-approvals": ApiRoute({"GET": STAFF}),
    "api-staff-approval": ApiRoute({"GET": STAFF}, (0,)),
    "api-staff-approve": ApiRoute({"POST": STAFF}, (0,)),
    "api-staff-decline": ApiRoute({"POST": STAFF}, (0,)),
    "api-staff-withdraw": ApiRoute({"POST": STAFF}, (0,)),
}
