from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from django.db import transaction
from django.utils.translation import gettext as _

from core.models import User
from core.problems import BadInput, Problem, Refused
from funds.models import Fund
from funds.operations import store_terms
from funds.terms_file import parse_terms, read_terms
from registry.locks import lock_register
from registry.registrar import open_register
from web.setup import needs_setup


class NewSignIn(NamedTuple):
    username: str
    password: str
    role: str
    custodian: str = ""


@transaction.atomic
def set_up(
    admin: NewSignIn,
    *,
    staff: Sequence[NewSignIn],
    registrar: Mapping[str, Any] | None,
    terms: Sequence[tuple[str, bytes]],
) -> User:
    """Make all of it or none, and return the admin. `terms` are (file name, content)."""
    lock_register()
    if not needs_setup():
        raise Refused(_("This register has been set up already."))
    if registrar:
        open_register(**registrar)
    problems: list[Problem] = []
    for name, content in terms:
        try:
            _add_fund(content, name)
        except BadInput as bad:
            problems += bad.problems
    for username, password, role, custodian in (admin, *staff):
        if User.objects.filter(username__iexact=username).exists():
            problems.append(Problem(_("The user name %(name)s is taken.") % {"name": username}))
        else:
            User.objects.create_user(username, password=password, roles=[role], custodian=custodian)
    if problems:
        raise BadInput(problems)
    return User.objects.get(username=admin.username)


def _add_fund(content: bytes, file: str) -> None:
    """Storing a known fund would replace the terms of an earlier file, or those that a replay was cleared by."""
    document = read_terms(content, file)
    code = parse_terms(document).code
    if Fund.objects.filter(code=code).exists():
        cause = _("fund %(code)s has its terms already, from another file or the register") % {"code": code}
        raise BadInput([Problem(cause, file, field="code")])
    store_terms(document, file)
