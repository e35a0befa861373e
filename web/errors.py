"""Showing an operation's refusal to the user."""

from collections.abc import Iterator
from contextlib import contextmanager
from http import HTTPStatus

from django.forms import BaseForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.deprecation import MiddlewareMixin

from core.problems import BadInput, Refused


@contextmanager
def refusals_on(form: BaseForm) -> Iterator[None]:
    """End the block at a refusal, and put each of its causes beside its field, or else above the form."""
    try:
        yield
    except BadInput as refusal:
        for problem in refusal.problems:
            if problem.field in form.fields and not problem.file:
                form.add_error(problem.field, problem.cause)
            else:
                form.add_error(None, str(problem))
    except Refused as refusal:
        form.add_error(None, str(refusal))


class RefusalMiddleware(MiddlewareMixin):
    """A refusal that no form took gets a page of its own, since it is an answer and not a fault."""

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if isinstance(error, Refused):
            return render(request, "site/refused.html", {"cause": error}, status=HTTPStatus.CONFLICT)
        return None
