from tests.web.routes import Route

ROUTES = {
}
