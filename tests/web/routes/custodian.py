from tests.web.routes import Route

ROUTES = {
    "console:custodian-desk": Route({"custodian"}),
    "console:registers": Route({"operator", "reviewer", "auditor", "admin", "custodian"}),
    "console:register-request": Route({"operator", "custodian"}),
    "console:register-download": Route({"custodian"}, args=("015008", "2025-06-30", "half_year")),
}
