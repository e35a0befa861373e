from tests.web.routes import EVERYONE, Route

READERS = {"operator", "reviewer", "auditor", "admin"}
STAFF = READERS | {"publisher", "custodian"}

ROUTES = {
    "console:approvals": Route(STAFF),
    "console:approval": Route(STAFF, args=(1,)),
    "console:audit": Route(READERS),
    "console:verifications": Route(READERS),
    "console:staff": Route(READERS),
    "console:new-staff": Route({"admin"}),
    "console:staff-member": Route({"admin"}, args=(1,)),
    "second-factor": Route({*STAFF, "investor"}),
    "recovery-codes": Route({*STAFF, "investor"}),
    "password": Route(STAFF | {"investor"}),
    # Not found without the token.
    "activate": Route(EVERYONE, args=(1, "token")),
}
