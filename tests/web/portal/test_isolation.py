"""No address shows one investor anything of another's, or lets them change it."""

from decimal import Decimal

from django.apps import apps
from django.urls import get_resolver, reverse

from core import clock
from registry import questions
from registry.inbox.reading import stop_token
from registry.keys import make_key
from registry.models import Account, ApiKey, Confirmation, Message, Position
from registry.plans import set_up_plan
from tests.meetings import Assembly
from tests.web.cast import person, signed_in

OWNER, OTHER = "1", "2"


def portal_routes(*, with_arguments):
    routes = get_resolver().namespace_dict["portal"][1]
    # A route without a name could not be walked.
    assert all(each.name for area in routes.url_patterns for each in getattr(area, "url_patterns", [area]))
    names = [name for name in routes.reverse_dict if isinstance(name, str)]
    return {
        name
        for name in names
        for forms, *_rest in routes.reverse_dict.getlist(name)
        if any(arguments for _path, arguments in forms) == with_arguments
    }


def everything_stored():
    models = [model for app in ("registry", "core") for model in apps.get_app_config(app).get_models()]
    return {model.__name__: sorted(map(repr, model.objects.values_list())) for model in models}


def things_of_the_owner(register, user, monkeypatch):
    """For each route that takes an id: the method by which the owner uses it, and an id of theirs."""
    confirmed = register.apply(OWNER, "redeem", "015008", "123.45")
    meeting = Assembly(monkeypatch, register).open_voting()
    waiting = register.apply(OWNER, "purchase", "015009", "4321")
    active, paused = (set_up_plan(None, key, OWNER, "015009", Decimal(4321), "weekly", 3, clock.now()) for key in "ab")
    signed_in("investor", account=OWNER).post(reverse("portal:pause-plan", args=[paused.pk]))
    question = questions.ask(OWNER, "question", "Private words", user)
    questions.answer(question.pk, "Private answer", person("operator"))
    position = Position.objects.get(account=OWNER)
    return {
        "position": ("get", position.pk),
        "position-returns": ("get", position.pk),
        "order": ("get", confirmed.pk),
        "cancel-order": ("post", waiting.pk),
        "confirmation-pdf": ("get", Confirmation.objects.get(application=confirmed).pk),
        "plan": ("get", active.pk),
        "pause-plan": ("post", active.pk),
        "resume-plan": ("post", paused.pk),
        "end-plan": ("post", active.pk),
        "open-message": ("post", Message.objects.get(account=OWNER).pk),
        "meeting": ("get", meeting.pk),
        "question": ("get", question.pk),
        "revoke-key": ("post", make_key(user, ApiKey.Kind.INVESTOR, "Private key", ["read"], by=user).key.pk),
    }


def test_no_route_shows_or_changes_what_is_another_investors(register, monkeypatch):
    Account.objects.filter(number=OWNER).update(name="Private name", email="private@example.com")
    owner, other = signed_in("investor", account=OWNER), signed_in("investor", account=OTHER)
    things = things_of_the_owner(register, owner.user, monkeypatch)
    # The link that stops e-mail takes a signed token in place of a sign-in.
    assert {*things, "stop-mail"} == portal_routes(with_arguments=True), "Add each new route to things_of_the_owner"
    uses = [(method, reverse(f"portal:{name}", args=[key])) for name, (method, key) in things.items()]
    forged = stop_token(OWNER).split(":")[0] + ":" + stop_token(OTHER).split(":", 1)[1]

    before = everything_stored()
    for method, path in [*uses, *(("post", reverse("portal:stop-mail", args=[token])) for token in (OWNER, forged))]:
        statuses = {each: getattr(other, each)(path).status_code for each in ("get", "post")}
        assert (statuses[method], set(statuses.values()) - {404, 405}) == (404, set()), path
    other.post(reverse("portal:read-messages"), {"through": things["open-message"][1]})
    assert everything_stored() == before

    for name in portal_routes(with_arguments=False):
        page = other.get(reverse(f"portal:{name}"), {"account": OWNER, "number": OWNER}).getvalue()
        assert not [mark for mark in (b"Private ", b"private@", b"123.45", b"4,321") if mark in page], name

    # The same requests work for the owner, so each 404 came from who asked.
    for method, path in uses:
        assert getattr(owner, method)(path).status_code == {"get": 200, "post": 302}[method], path
