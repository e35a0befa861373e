from tests.web.routes import Route

IMPORTERS = {"operator", "custodian"}
VIEWERS = IMPORTERS | {"reviewer", "auditor", "admin"}

ROUTES = {
    "console:limits": Route(VIEWERS),
    "console:fund-limits": Route(VIEWERS, args=("000000",)),
    "console:limit": Route(VIEWERS, args=("000000", "one-issuer")),
    "console:portfolio": Route(VIEWERS, args=("000000",)),
    "console:portfolio-import": Route(IMPORTERS),
    "console:portfolio-template": Route(IMPORTERS),
    "console:breaches": Route(VIEWERS),
    "console:breach": Route(VIEWERS, args=(1,)),
}
