"""How a run's rows relate to each other, and to those of another run of the same day."""

from collections.abc import Iterable

from django.db.models import BooleanField, Q
from django.db.models.expressions import RawSQL

from registry.choices import Business, EntryKind
from registry.class_changes import change_of
from registry.models import Accrual, ClassChange, Confirmation, Dividend, Entry

FIGURES = (
    "nav",
    "shares",
    "amount",
    "fee",
    "net",
    "income",
    "fee_to_fund",
    "deferred",
    "top_up",
    "to_shares",
    "refund",
)


def differs_from(run_id: int) -> Q:
    """The confirmations that the other run lacks, or has with another outcome or figure."""
    return _no_twin(run_id, ("type", "status", "reason", *FIGURES))


def missing_from(run_id: int) -> Q:
    return _no_twin(run_id, ("type",))


def _no_twin(run_id: int, columns: Iterable[str]) -> Q:
    theirs, ours = (", ".join(f"{table}.{name}" for name in columns) for table in ("twin", "registry_confirmation"))
    sql = f"""NOT EXISTS (SELECT FROM registry_confirmation twin
                          WHERE twin.application_id = registry_confirmation.application_id AND twin.posting_id = %s
                          AND ROW({theirs}) IS NOT DISTINCT FROM ROW({ours}))"""
    return Q(RawSQL(sql, [run_id], output_field=BooleanField()))


def twins_in(run_id: int, confirmations: Iterable[Confirmation]) -> dict[tuple[int, str], Confirmation]:
    """The other run's confirmations of the same applications, by application and type."""
    applications = [each.application_id for each in confirmations]
    twins = Confirmation.with_drafts.filter(posting=run_id, application__in=applications)
    return {(each.application_id, each.type): each for each in twins}


def cause_of(entry: Entry) -> Confirmation | Dividend | Accrual | ClassChange | None:
    """The row of its run whose working explains an entry."""
    if entry.kind == EntryKind.REINVEST:
        return Dividend.with_drafts.filter(posting=entry.posting_id, position=entry.position_id).first()
    if entry.kind == EntryKind.CARRY:
        return Accrual.with_drafts.filter(posting=entry.posting_id, position=entry.position_id).first()
    if entry.kind in (EntryKind.CLASS_OUT, EntryKind.CLASS_IN):
        return change_of(entry.posting_id, entry.position)
    is_forced = entry.kind == EntryKind.FORCED_REDEEM
    own = Confirmation.with_drafts.filter(posting=entry.posting_id, application=entry.application_id or 0)
    return next((each for each in own if (each.type == Business.FORCED_REDEEM) == is_forced), None)
