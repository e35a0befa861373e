"""`/healthz`: 200 when every part is up, and 503 otherwise. It costs one query and one read of the broker."""

from django.conf import settings
from django.db import Error, connection
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from mingce.services import pulse
from web.access import public


def _database_answers() -> bool:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
    except Error:
        return False
    return True


def parts_up() -> dict[str, bool]:
    return {"database": _database_answers(), **pulse.read(settings.CELERY_BROKER_URL)}


@public
@require_safe
@never_cache
def healthz(request: HttpRequest) -> JsonResponse:
    parts = parts_up()
    return JsonResponse(parts, status=200 if all(parts.values()) else 503)
