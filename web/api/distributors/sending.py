"""What a distributor's applications must pass on their way to `take_in`, with each fault on its item and field."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from django.utils.translation import gettext as _

from core import clock
from core.problems import BadInput, Problem
from funds.models import ShareClass
from registry.choices import Business
from registry.exchange.inbound.standing import barred_from_choosing
from registry.intake import Receipt, take_in
from registry.models import Application, Distributor, Instruction
from registry.submissions import Submission, find_faults
from web.api.distributors.accounts import customers_among
from web.api.errors import ApiError, Code

API_NAMES = {"submitted_at": "accepted_at", "class": "share_class", "ref": "cancels"}
# Intake would ignore the others, and so hide a sender's mistake.
FIELDS_OF: dict[str, set[str]] = {
    Business.SUBSCRIBE: {"amount", "discount"},
    Business.PURCHASE: {"amount", "discount"},
    Business.REDEEM: {"shares", "if_large"},
    Business.CONVERT: {"shares", "to_class", "discount"},
    Business.DIVIDEND_METHOD: {"method"},
    Business.CANCEL: set(),
}
BY_TYPE = set().union(*FIELDS_OF.values())

Item = dict[str, Any]


def send(distributor: Distributor, items: Sequence[Item], list_name: str = "") -> Receipt:
    """Take in all or none. `list_name` is that of a batch's list, by which its faults are named."""

    def problem(index: int, field: str, cause: str) -> Problem:
        field = API_NAMES.get(field, field)
        return Problem(cause, field=f"{list_name}.{index}.{field}" if list_name else field)

    submissions = [_submission(distributor, item, index) for index, item in enumerate(items)]
    ids = [each.serial for each in submissions]
    stored = Application.objects.filter(distributor=distributor, serial__in=ids).values_list("serial", flat=True)
    if problems := [problem(*each) for each in _faults(distributor, items, submissions, set(stored.all()))]:
        raise BadInput(problems)
    _check_ids_are_free(distributor, ids, problem)
    try:
        return take_in(submissions)
    except BadInput as bad:
        # Their form is sound, so each is either late or under a used id. Read afresh: a twin may have just come in.
        used, found = set(stored.all()), [((each.line or 1) - 1, each) for each in bad.problems]
        code = Code.ID_CONFLICT if any(ids[index] in used for index, _each in found) else Code.REFUSED
        raise ApiError(code, problems=[problem(index, each.field, each.cause) for index, each in found]) from None


def _submission(distributor: Distributor, item: Item, index: int) -> Submission:
    rest = {name: value for name, value in item.items() if name not in ("id", "accepted_at")}
    return Submission(distributor.code, item["id"], item["accepted_at"], line=index + 1, **rest)


def _faults(
    distributor: Distributor, items: Sequence[Item], submissions: Sequence[Submission], stored: set[str]
) -> Iterator[tuple[int, str, str]]:
    own = customers_among(distributor, [each.account for each in submissions])
    choosing = {each.account for each in submissions if each.type == Business.DIVIDEND_METHOD}
    barred = barred_from_choosing(distributor.code, choosing & own)
    classes, now, seen = {"", *ShareClass.with_side_pockets.values_list("code", flat=True)}, clock.now(), set()
    for index, (item, each) in enumerate(zip(items, submissions, strict=True)):
        faults = dict(find_faults(each))
        for name in sorted(item.keys() & (BY_TYPE - FIELDS_OF[each.type])):
            faults[name] = _("This type of application has no such field.")
        if each.serial in seen:
            faults["id"] = _("An earlier item has the same id.")
        seen.add(each.serial)
        # One that is here already is only compared with the first, whatever has become of its account.
        if each.serial not in stored:
            if each.submitted_at > now:
                faults["submitted_at"] = _("It lies in the future: the time is %(now)s.") % {
                    "now": now.isoformat(timespec="seconds")
                }
            if each.type != Business.CANCEL:
                # The same words whether or not it exists, as it may be another distributor's customer.
                if each.account not in own or (each.type == Business.DIVIDEND_METHOD and each.account in barred):
                    faults["account"] = _("You have no such account. Open a trading account for the holder first.")
                for field, code in (("class", each.share_class), ("to_class", each.to_class)):
                    if code not in classes:
                        faults.setdefault(field, _("The register has no such class."))
        yield from ((index, field, cause) for field, cause in faults.items())


def _check_ids_are_free(distributor: Distributor, ids: list[str], problem: Callable[[int, str, str], Problem]) -> None:
    """A 03 file's other records, such as transfers, share their ids with applications."""
    records = Instruction.objects.filter(distributor=distributor, file_type="03", serial__in=ids, holds_serial=True)
    if held := set(records.values_list("serial", flat=True)):
        cause = _("A record in one of your files has this id.")
        raise ApiError(Code.ID_CONFLICT, problems=[problem(at, "id", cause) for at, id in enumerate(ids) if id in held])
