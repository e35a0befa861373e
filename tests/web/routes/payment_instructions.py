from tests.web.routes import Route

SIGNERS = {"operator", "reviewer", "admin"}
VISITORS = {*SIGNERS, "auditor", "custodian"}

ROUTES = {
    "console:payment-instructions": Route(VISITORS),
    "console:draft-payment-instruction": Route({"operator"}),
    "console:payment-instruction": Route(VISITORS, args=(1,)),
    "console:print-payment-instruction": Route(VISITORS, args=(1,)),
    "console:sign-payment-instruction": Route(SIGNERS, args=(1,)),
    "console:withdraw-payment-instruction": Route(SIGNERS, args=(1,)),
    "console:execute-payment-instruction": Route({"custodian"}, args=(1,)),
    "console:refuse-payment-instruction": Route({"custodian"}, args=(1,)),
    "console:signers": Route(VISITORS),
    "console:change-signer": Route({"operator", "admin"}),
    "console:bank-accounts": Route(VISITORS),
    "console:change-bank-account": Route({"operator", "admin"}),
}
