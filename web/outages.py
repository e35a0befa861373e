"""Telling users of a full disk: on the page that failed, and on every page of the console while it lasts."""

import sys
from http import HTTPStatus
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django.views import defaults

from core.outages import DISK_FULL, full_folders, lack_of_room


def server_error(request: HttpRequest) -> HttpResponse:
    """Django's last resort, which also gets what fails before a view: an upload is spooled to disk by then."""
    cause = lack_of_room(sys.exception()) or (full_folders() and DISK_FULL)
    if not cause:
        return defaults.server_error(request)
    return HttpResponse(render_to_string("507.html", {"cause": cause}), status=HTTPStatus.INSUFFICIENT_STORAGE)


def full_folders_context(request: HttpRequest) -> dict[str, Any]:
    """A function, so that only a page that shows the warning looks."""
    return {"full_folders": full_folders}
