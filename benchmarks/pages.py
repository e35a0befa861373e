"""The pages, on the large register."""

import gc
from collections.abc import Iterator, Sequence
from random import Random
from statistics import quantiles
from time import perf_counter
from typing import NamedTuple
from unittest.mock import patch

from django.db import connection, reset_queries
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import URLPattern, URLResolver, get_resolver, resolve
from django_otp import DEVICE_ID_SESSION_KEY
from django_otp.plugins.otp_totp.models import TOTPDevice

from benchmarks import business
from benchmarks.bench import Bench, timed
from core.models import User
from core.roles import Role
from custody.models import Settlement
from custody.tasks import keep_listing_payouts, keep_settling
from funds.models import Fund
from registry.disclosure.closes import record_closes
from registry.models import Application, Confirmation, Position

REQUESTS = 40
LIMIT_SECONDS = 0.1
ROLES = (Role.INVESTOR, Role.OPERATOR, Role.REVIEWER, Role.PUBLISHER, Role.ADMIN, Role.CUSTODIAN)
# Pages whose address has no argument are found by themselves.
WITH_ARGUMENTS = [
    "/funds/015008/",
    "/funds/040038/",
    "/funds/015008/history/",
    "/funds/015008/performance/",
    "/portal/holdings/{position}/",
    "/portal/holdings/{position}/returns/",
    "/portal/orders/{application}/",
    "/console/?day={day}",
    "/console/runs/{run}/review/",
    "/console/runs/{run}/confirmations/?status=rejected",
    "/console/runs/{run}/entries/?account={account}",
    "/console/runs/{run}/income/",
    "/console/runs/{run}/large/{fund}/",
    "/console/working/confirmations/{confirmation}/",
    "/console/accounts/?q={account}",
    "/console/accounts/?q=模拟&state=closed",
    "/console/accounts/show/{account}/?show=journal",
    "/console/accounts/show/{account}/?show=applications",
    "/console/accounts/statement/{account}/",
    "/console/accounts/counter/redeem/{account}/",
    "/console/holders/?of=fund-015008&after={account}",
    "/console/holders/?of=fund-015008&day=2020-01-01",
    "/console/charts/?fund=015008",
    "/console/audit/?subject={account}",
    "/console/funds/015008/",
    "/console/funds/015008/offering/",
    "/console/distributors/show/002/",
    "/console/nav-desk/classes/015008/",
    "/console/settlement/{settlement}/",
    "/console/fees/015008/{day:%Y-%m}/",
    "/console/limits/040038/",
    "/console/side-pockets/open/{fund}/",
]


class Timing(NamedTuple):
    seconds: float
    queries: int
    path: str


def measure(bench: Bench, size: int) -> None:
    with patch("core.clock.now", lambda: business.NEXT_MORNING):
        after_release = sum(map(timed, (keep_settling, keep_listing_payouts, record_closes)))
        bench.report(f"Settling, listing payouts and counting holders, N = {size:,}", f"{after_release:.1f} s")
        timings = list(time_pages(size, [*_plain_paths(get_resolver().url_patterns), *WITH_ARGUMENTS]))
    bench.page_queries[size] = [each.queries for each in timings]
    slowest, late = max(timings), sum(each.seconds >= LIMIT_SECONDS for each in timings)
    figure = f"{slowest.seconds * 1000:.0f} ms (`{slowest.path}`); at most {max(bench.page_queries[size])} queries"
    bench.report(
        f"The slowest of {len(timings)} pages, 95th percentile, N = {size:,}",
        f"{figure}; {late} over the limit" if late else figure,
        "< 100 ms",
        not late,
    )


def time_pages(size: int, paths: Sequence[str]) -> Iterator[Timing]:
    """Through all of Django, without a web server. Each request is about another account."""
    gc.freeze()  # As the web server does.
    clients = {role: _signed_in(role) for role in ROLES}
    samples = list(_samples(size))
    for path in paths:
        audience = resolve(path.format(**samples[0]).partition("?")[0]).func.audience  # type: ignore[attr-defined]
        client = next(client for role, client in clients.items() if audience == "everyone" or role in audience)
        times, queries = [], 0
        for sample in samples:
            User.objects.filter(username=Role.INVESTOR).update(account=sample["account"])
            reset_queries()
            with CaptureQueriesContext(connection) as captured:
                started = perf_counter()
                response = client.get(path.format(**sample))
                times.append(perf_counter() - started)
            queries = max(queries, len(captured))
            if path not in WITH_ARGUMENTS and response.status_code in (302, 405):
                break  # It is an action, and no page.
            if response.status_code != 200:
                raise SystemExit(f"{path} answered {response.status_code}")
        else:
            # The first request compiles the page's templates, which a server does once.
            timing = Timing(quantiles(times[1:], n=20, method="inclusive")[-1], queries, path)
            print(f"    {path}: {timing.seconds * 1000:.0f} ms, {queries} queries", flush=True)
            yield timing


def _plain_paths(patterns: Sequence[URLPattern | URLResolver], prefix: str = "/") -> Iterator[str]:
    for each in patterns:
        path = f"{prefix}{each.pattern}"
        if isinstance(each, URLResolver):
            yield from _plain_paths(each.url_patterns, path)
        elif "<" not in path and (path == "/" or path.startswith(("/console/", "/portal/", "/announcements/"))):
            yield path


def _samples(size: int) -> Iterator[dict[str, object]]:
    """What fills in an address, for each request."""
    cut = Confirmation.objects.filter(type="redeem", status="partial").order_by("id")[0]
    settlement = Settlement.objects.filter(fund=business.LARGE_FUND).latest("pk")
    shared = {"day": business.DAY, "fund": business.LARGE_FUND, "run": cut.posting_id, "confirmation": cut.pk}
    for index in Random(business.SEED).sample(range(size), 1 + REQUESTS):
        account = business.number(index)
        yield shared | {
            "settlement": settlement.pk,
            "account": account,
            "position": Position.objects.filter(account=account).earliest("pk").pk,
            "application": Application.objects.get(account=account).pk,
        }


def _signed_in(role: Role) -> Client:
    custodian = Fund.objects.get(code=business.LARGE_FUND).custodian if role == Role.CUSTODIAN else ""
    user, _is_new = User.objects.get_or_create(username=role, roles=[role], custodian=custodian)
    client = Client(headers={"host": "localhost"})
    client.force_login(user, "django.contrib.auth.backends.ModelBackend")
    if role != Role.INVESTOR:
        session = client.session
        session[DEVICE_ID_SESSION_KEY] = TOTPDevice.objects.create(user=user).persistent_id
        session.save()
    return client
