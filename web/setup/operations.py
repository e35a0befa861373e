from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core import audit
from core.models import User
from core.problems import BadInput, Problem, Refused
from core.roles import Role
from core.staff import activate, add_staff, link_token, require_four_eyes
from funds.models import Fund
from funds.operations import store_terms
from funds.terms_file import parse_terms, read_terms
from registry.locks import lock_register
from registry.models import Registrar
from registry.registrar import open_register, the_registrar
from web.setup import needs_setup


class FirstStaff(NamedTuple):
    username: str
    role: str
    custodian: str = ""


@transaction.atomic
def set_up(
    username: str,
    password: str,
    *,
    staff: Sequence[FirstStaff],
    registrar: Mapping[str, Any] | None,
    terms: Sequence[tuple[str, bytes]],
) -> User:
    """Make all of it or none, and return the admin. `terms` are (file name, content)."""
    lock_register()
    if not needs_setup():
        raise Refused(_("This register has been set up already."))
    if registrar:
        open_register(registrar["name"], registrar["first_day"])
        Registrar.objects.update(code=registrar.get("code", ""))
    # A real register does nothing unattended until two people have chosen so.
    Registrar.objects.update(posts_by_itself=False, releases_by_itself=False)
    problems: list[Problem] = []
    for name, content in terms:
        try:
            _add_fund(content, name)
        except BadInput as bad:
            problems += bad.problems
    for member in (FirstStaff(username, Role.ADMIN), *staff):
        try:
            add_staff(member.username, [member.role], custodian=member.custodian)
        except BadInput as bad:
            problems += [Problem(problem.cause) for problem in bad.problems]
    if problems:
        raise BadInput(problems)
    require_four_eyes()
    admin = User.objects.get(username=username)
    others = [f"{member.username} ({member.role})" for member in staff]
    audit.record(admin, gettext_noop("Set up the register"), staff=others, terms=[name for name, _content in terms])
    return activate(admin.pk, link_token(admin), password)


def _add_fund(content: bytes, file: str) -> None:
    """Storing a known fund would replace the terms of an earlier file, or those that a replay was cleared by."""
    document = read_terms(content, file)
    terms = parse_terms(document)
    code = terms.code
    if Fund.objects.filter(code=code).exists():
        cause = _("fund %(code)s has its terms already, from another file or the register") % {"code": code}
        raise BadInput([Problem(cause, file, field="code")])
    store_terms(document, file)
    if terms.offering and terms.effective > the_registrar().first_day:
        Fund.objects.filter(code=code).update(launch=Fund.Launch.UNDECIDED)
