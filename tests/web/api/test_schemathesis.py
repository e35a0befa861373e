"""Requests made from the schema, sound and unsound, for every operation: no 500, and no answer that it doesn't allow.

MINGCE_API_EXAMPLES sets how many of each sort an operation gets, and MINGCE_API_SEED which.
"""

import os
from collections import defaultdict

import pytest
import schemathesis
from django.core import signals
from django.core.handlers.wsgi import WSGIHandler
from django.db import close_old_connections
from django.utils import timezone
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

from core.approvals import propose
from core.roles import STAFF
from funds.models import DailyIncome, Nav, Notice
from registry.changes.collection import ChangeCollectionAccount
from registry.models import Position
from registry.questionnaire import QUESTIONS
from registry.suitability import assess
from tests.web.api.clients import distributor_client, investor_client, staff_client
from tests.web.cast import ACCOUNT, person

EXAMPLES = int(os.environ.get("MINGCE_API_EXAMPLES", 4))
SEED = int(os.environ.get("MINGCE_API_SEED", 17))
LEFT_OUT = object()
CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_headers_conformance,
    checks.response_schema_conformance,
]


@pytest.fixture
def app(db, settings):
    """The WSGI application, kept from closing the test's connection after each request."""
    settings.API_REQUESTS_A_MINUTE = dict.fromkeys(settings.API_REQUESTS_A_MINUTE, 10**9)
    for signal in (signals.request_started, signals.request_finished):
        signal.disconnect(close_old_connections)
    yield WSGIHandler()
    for signal in (signals.request_started, signals.request_finished):
        signal.connect(close_old_connections)


@pytest.fixture
def real_values(register):
    """Values that name something, by field, and then for paths that have a word. Random ones would find nothing."""
    assess(None, ACCOUNT, dict.fromkeys(QUESTIONS, 5), register.day)
    order = register.apply(ACCOUNT, "redeem", "015008", "100")
    register.apply(ACCOUNT, "purchase", "015008", "5000", distributor="301", serial="first")
    run = register.clear()
    for model in (Nav, DailyIncome):
        model.objects.update(published_at=timezone.now())
    notice = Notice.objects.create(
        fund_id="015008", kind="ad_hoc", title="公告", body="正文", state="published", published_at=timezone.now()
    )
    open_order = register.apply(ACCOUNT, "purchase", "015008", "100")
    day, cleared = str(register.day), str(run.trade_date)
    everywhere = dict.fromkeys(["fund", "share_class", "code"], "015008") | {
        "cursor": LEFT_OUT,
        "account": ACCOUNT,
        "amount": "1000",
        "first": cleared,
        "last": day,
        "trade_date": day,
        "expected_trade_date": day,
    }
    purchase = {"type": "purchase"} | dict.fromkeys(["shares", "to_class", "if_large", "method"], LEFT_OUT)
    approval = propose(ChangeCollectionAccount("Payee", "Bank", "12345678"), person("admin"))
    return everywhere, {
        "/investor/": purchase,
        "/approvals/": {"id": approval.pk},
        "/incomes/": {"share_class": "040038"},
        "/announcements/": {"id": notice.pk, "kind": "ad_hoc"},
        "/holdings/": {"id": Position.objects.get(account=ACCOUNT, distributor="000").pk},
        "/investor/orders/": {"id": order.pk},
        "/investor/orders/{id}/cancel/": {"id": open_order.pk},
        "/runs/": {"id": run.pk},
        "/distributor/": {"trade_date": cleared},
        "/distributor/applications/": {"id": "first"},
    }


def made_real(part, values):
    if isinstance(part, list):
        return [made_real(each, values) for each in part]
    if isinstance(part, dict):
        return {
            name: values.get(name) or made_real(each, values)
            for name, each in part.items()
            if values.get(name) != LEFT_OUT
        }
    return part


def exercise(operation, mode, headers, values):
    statuses = []

    @seed(SEED)
    @settings(
        max_examples=EXAMPLES,
        deadline=None,
        database=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @given(operation.as_strategy(generation_mode=mode), st.booleans())
    def send(case, stays_random):
        if mode.is_positive and not stays_random:
            case.path_parameters, case.query = made_real([case.path_parameters, case.query], values)
            case.body = made_real(case.body, values)
            for part in (case.query, case.body):
                if isinstance(part, dict) and part.get("type") == "purchase" and "share_class" in part:
                    part["amount"] = values["amount"]
        # The in-process client asks for gzip, but does not unpack it.
        response = case.call(headers=headers | {"Accept-Encoding": "identity"})
        statuses.append(response.status_code)
        case.validate_response(response, checks=CHECKS)

    send()
    return statuses


def test_no_request_gets_a_500_or_an_answer_outside_the_schema(app, real_values):
    everywhere, by_path = real_values
    clients = {"investor": investor_client(), "distributor": distributor_client(), "staff": staff_client(*STAFF)}
    schema = schemathesis.openapi.from_wsgi("/api/v1/schema/", app)
    schema.config.generation.update(with_security_parameters=False)
    seen = defaultdict(set)
    for operation in (each.ok() for each in schema.get_all_operations()):
        area = operation.path.split("/")[3]
        headers = {"Authorization": f"Bearer {clients[area].secret}"} if area in clients else {}
        values = everywhere | {
            name: x for word, more in by_path.items() if word in operation.path for name, x in more.items()
        }
        # Any text is a sound path, so a request with nothing else can't be made unsound.
        for mode in GenerationMode if operation.body or operation.query else [GenerationMode.POSITIVE]:
            seen[operation.label].update(exercise(operation, mode, headers, values))
    assert not [label for label, statuses in seen.items() if statuses & {401, 429}]
    reached = [label for label, statuses in seen.items() if min(statuses) < 300]
    assert {"POST /api/v1/investor/orders/", "GET /api/v1/investor/quote/"} <= set(reached)
    assert len(reached) > len(seen) / 2, "Most operations should get past their checks"
