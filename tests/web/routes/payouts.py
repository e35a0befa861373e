from tests.web.routes import Route

READERS = {"operator", "reviewer", "auditor", "admin"}
ROUTES = {
    "console:payouts": Route(READERS),
    "console:delay-payouts": Route({"operator"}),
    "console:payment-files": Route(READERS),
    "console:new-payment-file": Route({"operator"}),
    "console:payment-file": Route(READERS, (1,)),
    "console:download-payment-file": Route({"operator"}, (1,)),
    "console:mark-payouts": Route({"operator"}, (1,)),
    "console:bank": Route(READERS),
    "console:import-bank-statement": Route({"operator"}),
    "console:match-bank-lines": Route({"operator"}),
    "console:resolve-bank-line": Route({"operator"}, (1,)),
}
