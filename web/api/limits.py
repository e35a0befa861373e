"""How often a caller may call."""

from typing import NamedTuple

from django.conf import settings
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle

from core import clock
from core.db import execute, fetch
from registry.models import ApiKey

# A count that a crash loses does no harm, so it does not wait for the disk.
COUNT = """
    INSERT INTO registry_apiusage AS usage (caller, minute, requests)
    SELECT %s, %s, 1 FROM set_config('synchronous_commit', 'off', true)
    ON CONFLICT (caller) DO UPDATE SET
        minute = greatest(usage.minute, excluded.minute),
        requests = CASE WHEN usage.minute < excluded.minute THEN 1 ELSE usage.requests + 1 END
    RETURNING requests
"""
FORGET = """
    DELETE FROM registry_apiusage
    WHERE caller IN (SELECT caller FROM registry_apiusage WHERE minute < %s FOR UPDATE SKIP LOCKED)
"""


class Allowance(NamedTuple):
    limit: int
    used: int
    seconds_left: int

    @property
    def is_exceeded(self) -> bool:
        return self.used > self.limit

    @property
    def headers(self) -> dict[str, str]:
        headers = {"RateLimit-Limit": self.limit, "RateLimit-Remaining": max(self.limit - self.used, 0)}
        headers["Retry-After" if self.is_exceeded else "RateLimit-Reset"] = self.seconds_left
        return {name: str(value) for name, value in headers.items()}


def count_request(request: Request, key: ApiKey | None) -> Allowance:
    """By owner, so that more keys give no more; without a key, by address."""
    kind = key.kind if key else "public"
    caller = (key.user_id or key.distributor_id) if key else BaseThrottle().get_ident(request)
    minute, second = divmod(int(clock.wall_time().timestamp()), 60)
    [(used,)] = fetch(COUNT, [f"{kind}:{caller}"[:100], minute])
    if used == 1:
        execute(FORGET, [minute])
    return Allowance(settings.API_REQUESTS_A_MINUTE[kind], used, 60 - second)
