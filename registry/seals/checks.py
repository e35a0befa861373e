"""What `verify` proves of the seals."""

from collections.abc import Callable, Iterator

from django.utils.translation import gettext_noop

from registry.models import Posting, Seal
from registry.models.postings import ROWS_PER_POSTING
from registry.seals.chain import BEFORE_THE_FIRST, hash_of, parse_head
from registry.seals.digests import digests_of
from registry.seals.formats import CURRENT, VERSIONS

Found = Iterator[dict[str, object]]


def changed_rows() -> Found:
    seals = Seal.objects.filter(version__in=VERSIONS).order_by("number")
    for number, posting, version, stored in seals.values_list("number", "posting", "version", "digests"):
        stored, now = _by_table(stored), digests_of(posting, VERSIONS[version])
        for table in sorted(stored.keys() | now.keys()):
            if stored.get(table) != now.get(table):
                yield {"seal": number, **_named(posting), "table": table}


def broken_links() -> Found:
    expected, previous = 1, BEFORE_THE_FIRST
    for each in Seal.objects.order_by("number"):
        hashed = hash_of(each.version, each.number, each.posting_id, previous, _by_table(each.digests))
        if each.number != expected or each.version not in VERSIONS or each.hash != hashed:
            yield {"seal": each.number, **_named(each.posting_id), "follows": expected - 1}
        expected, previous = each.number + 1, each.hash


def _by_table(digests: object) -> dict[str, str]:
    """A seal may itself have been changed, into any JSON at all."""
    return digests if isinstance(digests, dict) else {}


def _named(posting_id: int) -> dict[str, object]:
    """A posting as staff know it: a run by its trade date, and the others by their kind."""
    found = Posting.objects.filter(pk=posting_id).values_list("kind", "run__trade_date").first()
    kind, trade_date = found or ("posting", None)
    return {kind: posting_id, "trade_date": trade_date} if trade_date else {kind: posting_id}


def against_head(kept: str) -> dict[str, str]:
    """The check that the chain still passes through a head that was kept elsewhere."""
    number, hashed = parse_head(kept)
    return {
        gettext_noop("The chain holds the head that was kept"): f"""
            SELECT number AS seal, kept, hash AS found FROM (VALUES ({number}, '{hashed}')) head (number, kept)
            LEFT JOIN registry_seal USING (number) WHERE hash IS DISTINCT FROM kept"""
    }


CHECKS: dict[str, str | Callable[[], Found]] = {
    gettext_noop("Posted rows are as they were sealed"): changed_rows,
    gettext_noop("Each seal follows from the one before"): broken_links,
    gettext_noop("Each posting has a seal"): """
        SELECT id AS posting, kind FROM registry_posting
        WHERE posted_at IS NOT NULL AND NOT EXISTS (SELECT FROM registry_seal WHERE posting_id = id)""",
    # A seal finds its rows by their ids, and pages find them by their posting.
    gettext_noop("No row lies outside its posting’s seal"): " UNION ALL ".join(
        f"""SELECT posting_id AS posting, '{rows.table}' AS "table", id FROM {rows.table}
            WHERE id / {ROWS_PER_POSTING} <> posting_id"""
        for rows in VERSIONS[CURRENT]
        if rows.is_found_by_id
    ),
    gettext_noop("The chain holds the heads of earlier verifications"): """
        SELECT head, min(finished_at) AS seen_at FROM registry_verification WHERE holds AND head <> ''
        AND NOT EXISTS (SELECT FROM registry_seal WHERE number || ':' || hash = head) GROUP BY head""",
}
