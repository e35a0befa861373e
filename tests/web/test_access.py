import pytest
from django.apps import apps
from django.http import HttpResponse
from django.test import Client
from django.urls import URLResolver, get_resolver, include, path, resolve, reverse

from core.models import User
from core.roles import Role
from tests.web.api.clients import client_with, distributor_client, investor_client, staff_client
from tests.web.cast import ACCOUNT, signed_in
from tests.web.planted import Planted
from tests.web.routes import ANY_CALLER, DISTRIBUTOR, EVERYONE, OUTSIDER, SUPERUSER, ApiRoute, all_routes
from tests.web.sweep import Sweep

ROUTES = all_routes()
API_ROUTES = {name: route for name, route in ROUTES.items() if isinstance(route, ApiRoute)}
PAGES = sorted(ROUTES.keys() - API_ROUTES.keys())
urlpatterns = [path("unmarked/", lambda request: HttpResponse("secret")), path("", include("mingce.urls"))]

# Who is shown a holder's whole identity or bank number, and where. Everywhere else it is masked.
NEED_NUMBERS = {"operator", "reviewer", "auditor"}
WHOLE_NUMBERS = {
    "console:account": NEED_NUMBERS,
    "console:account-identity": {"operator"},
    "console:account-bank": {"operator"},
    "console:answer-instruction": {"operator"},
    "console:approval": NEED_NUMBERS,
    "console:holders": NEED_NUMBERS,
    "console:import-file": NEED_NUMBERS,
    "console:exchange-original": NEED_NUMBERS,
    "console:download-payment-file": {"operator"},
    "console:register-download": {"custodian"},
    "api-staff-approval": NEED_NUMBERS,
    "api-distributor-file-content": {DISTRIBUTOR},
}
MASKED_NUMBERS = {
    *(f"console:{name}" for name in ("accounts", "account", "approvals", "approval", "bank", "exchange-file")),
    *(f"console:{name}" for name in ("holders", "import", "payment-file")),
    *("portal:profile", "portal:account-confirmation-pdf", "api-staff-approvals", "api-distributor-accounts"),
}


def route_names(patterns, namespace=""):
    for pattern in patterns:
        if isinstance(pattern, URLResolver):
            inner = f"{namespace}{pattern.namespace}:" if pattern.namespace else namespace
            yield from route_names(pattern.url_patterns, inner)
        else:
            yield f"{namespace}{pattern.name or pattern.pattern}"


def client_of(visitor, custodian=""):
    if visitor == OUTSIDER:
        return Client()
    if visitor == SUPERUSER:
        return signed_in(is_superuser=True, is_staff=True)
    return signed_in(visitor, account=ACCOUNT, custodian=custodian if visitor == "custodian" else "")


def is_turned_away(response):
    return response.status_code == 403 or response.get("Location", "").startswith(f"{reverse('sign-in')}?next=")


def test_the_table_has_every_route_and_every_role():
    assert sorted(route_names(get_resolver().url_patterns)) == sorted(ROUTES)
    assert {*Role.values, OUTSIDER, SUPERUSER} == EVERYONE


def test_a_new_route_is_noticed_even_without_a_name():
    assert set(route_names(get_resolver(__name__).url_patterns)) - set(ROUTES) == {"unmarked/"}


def test_djangos_admin_is_absent(db):
    assert not apps.is_installed("django.contrib.admin")
    assert client_of(SUPERUSER).get("/admin/").status_code == 404


def test_a_route_admits_its_visitors_and_shows_them_only_what_it_should(register, monkeypatch):
    """One test, since the requests are slow and each answer serves for both."""
    planted = Planted(register, monkeypatch)
    sweep = Sweep({visitor: client_of(visitor, custodian=planted.custodian) for visitor in EVERYONE})
    expected = {(name, method): ROUTES[name].visitors for name in PAGES for method in ("GET", "POST")}
    admitted = {
        (name, method): {
            who
            for who in EVERYONE
            if not is_turned_away(sweep.visit(who, method, reverse(name, args=ROUTES[name].args)))
        }
        for name, method in expected
    }
    assert admitted == expected

    sweep.follow_links(planted.unlinked)
    sweep.call_with(api_callers(["read"]))
    for name, route in API_ROUTES.items():
        for who in route.callers.get("GET", set()) - {SUPERUSER}:
            sweep.visit(who, "GET", reverse(name, args=planted.api_args.get(name, route.args)))

    assert sweep.faults == set()
    assert sweep.saw_whole_numbers == WHOLE_NUMBERS
    # Or the sweep would pass by finding nothing to look at.
    assert sweep.saw_masked_numbers >= MASKED_NUMBERS
    assert {kind for kind, _name in sweep.saw_text} >= {"html", "csv", "xlsx", "pdf", "ics", "json"}
    assert len({name for _kind, name in sweep.saw_text}) >= 100


def api_callers(scopes):
    """The superuser has no key, but a session with every role, which must count for nothing."""
    staff = {role: staff_client(role, scopes=scopes) for role in Role.values if role != "investor"}
    keyless = {OUTSIDER: client_with(), SUPERUSER: signed_in(*Role.values, account=ACCOUNT, is_superuser=True)}
    return (
        staff | keyless | {"investor": investor_client(scopes=scopes), DISTRIBUTOR: distributor_client(scopes=scopes)}
    )


def test_an_api_route_admits_its_keys_with_the_right_scope_and_nobody_else(register, settings):
    settings.API_REQUESTS_A_MINUTE = dict.fromkeys(settings.API_REQUESTS_A_MINUTE, 10**6)
    readers, writers = api_callers(["read"]), api_callers(["write"])

    def admitted(callers, method, url):
        return {who for who, client in callers.items() if client.generic(method, url).status_code not in (401, 403)}

    for name, route in API_ROUTES.items():
        url = reverse(name, args=route.args)
        assert set(resolve(url).func.cls().allowed_methods) - {"HEAD"} == set(route.callers), name
        for method, expected in route.callers.items():
            right, wrong = (readers, writers) if method == "GET" else (writers, readers)
            assert admitted(right, method, url) == expected, (name, method)
            if expected != ANY_CALLER:
                assert not admitted({who: wrong[who] for who in expected}, method, url), (name, method)


def test_a_key_opens_no_page(register):
    assert is_turned_away(staff_client("operator").get("/console/"))
    assert is_turned_away(investor_client().get("/portal/"))


@pytest.mark.urls(__name__)
@pytest.mark.parametrize("visitor", sorted(EVERYONE))
def test_a_view_without_a_marker_is_denied(db, visitor):
    assert client_of(visitor).get("/unmarked/").status_code == 403


def test_a_user_who_is_switched_off_loses_access_at_once(register):
    client = signed_in("operator")
    assert client.get("/console/").status_code == 200
    User.objects.update(is_active=False)
    assert is_turned_away(client.get("/console/"))


def test_private_pages_are_not_cached(register):
    assert "no-store" in signed_in("operator").get("/console/")["Cache-Control"]


def test_an_expired_session_reloads_the_page_instead_of_filling_a_fragment(db, client):
    assert client.get("/console/", headers={"HX-Request": "true"})["HX-Refresh"] == "true"
