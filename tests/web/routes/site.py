from tests.web.routes import EVERYONE, Route

ROUTES = {
    "healthz": Route(EVERYONE),
    "plotly": Route(EVERYONE),
    "language": Route(EVERYONE),
    "sign-in": Route(EVERYONE),
    "sign-out": Route(EVERYONE),
    # These are not found without the token, or outside the demo; their own tests show it.
    "metrics": Route(EVERYONE),
    "setup": Route(EVERYONE, args=("token",)),
    "demo-sign-in": Route(EVERYONE, args=("admin",)),
    "demo-next-day": Route(EVERYONE),
    "demo-progress": Route(EVERYONE),
}
