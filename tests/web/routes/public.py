from tests.web.routes import EVERYONE, Route

ROUTES = {
    "public:funds": Route(EVERYONE),
    "public:fund": Route(EVERYONE, args=("015008",)),
}
