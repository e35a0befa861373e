from tests.web.routes import EVERYONE, Route

ROUTES = {
    "public:funds": Route(EVERYONE),
    "public:fund": Route(EVERYONE, args=("015008",)),
    "public:history": Route(EVERYONE, args=("015008",)),
    "public:performance": Route(EVERYONE, args=("015008",)),
    "public:calculator": Route(EVERYONE, args=("015008",)),
    "public:chart": Route(EVERYONE, args=("015008", "nav")),
}
