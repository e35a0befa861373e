"""The pages, on the large register."""

import gc
from random import Random
from statistics import quantiles

from django.db import connection, reset_queries
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django_otp import DEVICE_ID_SESSION_KEY
from django_otp.plugins.otp_totp.models import TOTPDevice

from benchmarks import business
from benchmarks.bench import Bench, timed
from core.models import User
from core.roles import Role
from registry.models import Confirmation

REQUESTS = 60
LIMIT_SECONDS = 0.1
PAGES = {
    Role.REVIEWER: [
        "/console/runs/{run}/review/",
        "/console/runs/{run}/confirmations/?status=rejected",
        "/console/runs/{run}/entries/?account={account}",
        "/console/runs/{run}/large/{fund}/",
        "/console/working/confirmations/{confirmation}/",
        "/console/accounts/?q={account}",
        "/console/accounts/?q=模拟&state=closed",
        "/console/accounts/show/{account}/?show=journal",
        "/console/accounts/show/{account}/?show=applications",
    ],
    Role.AUDITOR: [
        "/console/imports/",
        "/console/holders/?of=fund-015008&after={account}",
        "/console/holders/?of=fund-015008&day=2020-01-01",
        "/console/charts/?fund=015008",
        "/console/approvals/",
        "/console/audit/",
        "/console/audit/?subject={account}",
        "/console/staff/",
    ],
    Role.ADMIN: ["/console/funds/", "/console/funds/015008/", "/console/funds/015008/offering/", "/console/calendar/"],
    Role.INVESTOR: ["/", "/funds/015008/", "/funds/040038/", "/portal/", "/portal/orders/"],
    Role.OPERATOR: ["/console/", "/console/?day={day}", "/console/runs/", "/console/navs/"],
}


def measure(bench: Bench, size: int) -> None:
    """Through all of Django, without a web server. Each request is about another account."""
    gc.freeze()  # As the web server does.
    random, results = Random(business.SEED), []
    row = Confirmation.objects.filter(type="redeem", status="partial").order_by("id")[0]
    for role, paths in PAGES.items():
        user = User.objects.create(username=role, roles=[role])
        client = Client(headers={"host": "localhost"})
        client.force_login(user, "django.contrib.auth.backends.ModelBackend")
        if role != Role.INVESTOR:
            session = client.session
            session[DEVICE_ID_SESSION_KEY] = TOTPDevice.objects.create(user=user).persistent_id
            session.save()
        for path in paths:
            times, queries = [], 0
            for _ in range(REQUESTS):
                account = business.number(random.randrange(size))
                User.objects.filter(pk=user.pk).update(account=account if role == Role.INVESTOR else "")
                url = path.format(
                    day=business.DAY, account=account, run=row.posting_id, fund=business.LARGE_FUND, confirmation=row.pk
                )
                reset_queries()
                with CaptureQueriesContext(connection) as captured:
                    times.append(timed(lambda: _get(client, url)))  # noqa: B023
                queries = max(queries, len(captured))
            results.append((quantiles(times, n=20)[-1], queries, path))
            print(f"    {path}: {results[-1][0] * 1000:.0f} ms, {queries} queries", flush=True)
    bench.page_queries[size] = [queries for _seconds, queries, _path in results]
    seconds, _queries, path = max(results)
    figure = f"{seconds * 1000:.0f} ms (`{path}`); at most {max(each[1] for each in results)} queries"
    bench.report(
        f"The slowest of {len(results)} pages, 95th percentile, N = {size:,}",
        figure,
        "< 100 ms",
        seconds < LIMIT_SECONDS,
    )


def _get(client: Client, url: str) -> None:
    if (status := client.get(url).status_code) != 200:
        raise SystemExit(f"{url} answered {status}")
