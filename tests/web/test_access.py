import pytest
from django.http import HttpResponse
from django.test import Client
from django.urls import URLResolver, get_resolver, include, path, reverse

from core.models import User
from core.roles import Role
from tests.web.cast import ACCOUNT, signed_in
from tests.web.routes import EVERYONE, OUTSIDER, SUPERUSER, all_routes

ROUTES = all_routes()
urlpatterns = [path("unmarked/", lambda request: HttpResponse("secret")), path("", include("mingce.urls"))]


def route_names(patterns, namespace=""):
    for pattern in patterns:
        if isinstance(pattern, URLResolver):
            inner = f"{namespace}{pattern.namespace}:" if pattern.namespace else namespace
            yield from route_names(pattern.url_patterns, inner)
        else:
            yield f"{namespace}{pattern.name or pattern.pattern}"


def client_of(visitor):
    if visitor == OUTSIDER:
        return Client()
    if visitor == SUPERUSER:
        return signed_in(is_superuser=True, is_staff=True)
    return signed_in(visitor, account=ACCOUNT)


def is_turned_away(response):
    return response.status_code == 403 or response.get("Location", "").startswith(f"{reverse('sign-in')}?next=")


def test_the_table_has_every_route_and_every_role():
    assert sorted(route_names(get_resolver().url_patterns)) == sorted(ROUTES)
    assert {*Role.values, OUTSIDER, SUPERUSER} == EVERYONE


@pytest.mark.parametrize("name", sorted(ROUTES))
def test_a_route_admits_its_visitors_and_nobody_else(register, name):
    url = reverse(name, args=ROUTES[name].args)
    for method in ("get", "post"):
        admitted = {visitor for visitor in EVERYONE if not is_turned_away(getattr(client_of(visitor), method)(url))}
        assert admitted == ROUTES[name].visitors, method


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
