from tests.web.routes import Route

READERS = {"publisher", "operator", "reviewer", "auditor", "admin"}

ROUTES = {
    "console:duties": Route(READERS),
    "console:report-figures": Route(READERS, args=("015008", "2025Q2")),
}
