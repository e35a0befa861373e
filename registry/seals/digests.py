"""Hash a posting's rows. PostgreSQL does it, and only one hash for each block of rows leaves the server."""

from collections import defaultdict
from collections.abc import Sequence
from hashlib import sha256
from typing import Any

from django.db import transaction

from core.db import BY_INDEXES, Params, execute, fetch
from registry.models.postings import row_ids
from registry.seals.formats import BLOCK, Rows


def digests_of(posting_id: int, covered: Sequence[Rows]) -> dict[str, str]:
    """By table, the SHA-256 of its blocks' hashes. A table in which the posting has no row is left out."""
    with transaction.atomic():
        execute(BY_INDEXES)
        blocks = _blocks(posting_id, [rows.table for rows in covered if rows.is_found_by_id])
        queries = [_hashes(rows) for rows in covered if rows.where or (rows.named_by or rows.table) in blocks]
        found = _rows_of(queries, {"posting": posting_id, **blocks})
        transaction.set_rollback(True)  # Which puts the settings back.
    hashes: defaultdict[str, bytes] = defaultdict(bytes)
    for table, _block, of_block in sorted(row for row in found if row[2] is not None):
        hashes[table] += of_block
    return {table: sha256(joined).hexdigest() for table, joined in hashes.items()}


def _rows_of(queries: Sequence[str], params: Params | None = None) -> list[Any]:
    return fetch(" UNION ALL ".join(queries), params) if queries else []


def _blocks(posting_id: int, tables: Sequence[str]) -> dict[str, list[int]]:
    """By table, the first id of each block that has rows. It hops along the primary key."""
    ids = row_ids(posting_id)

    def hops(table: str) -> str:
        block_from = f"(SELECT min(id) / {BLOCK} * {BLOCK} FROM {table} WHERE id >= {{}} AND id < {ids.stop})"
        return f"""(WITH RECURSIVE hop (first) AS (
                        SELECT {block_from.format(ids.start)} UNION ALL
                        SELECT {block_from.format(f"first + {BLOCK}")} FROM hop WHERE first IS NOT NULL)
                    SELECT '{table}', first FROM hop WHERE first IS NOT NULL)"""

    blocks = defaultdict(list)
    for table, first in _rows_of([hops(table) for table in tables]):
        blocks[table].append(first)
    return blocks


def _hashes(rows: Rows) -> str:
    """The query for a table's name, block and hash."""

    def hashed(key: str) -> str:
        return f"sha256(convert_to(string_agg({rows.line()}, '' ORDER BY {key}), 'UTF8'))"

    if rows.where:
        key = f"sealed.{rows.names()[0]}"
        return f"SELECT '{rows.table}', 0::bigint, {hashed(key)} FROM {rows.table} sealed WHERE {rows.where}"
    key, source = "sealed.id", f"{rows.table} sealed"
    if rows.named_by:
        key, source = "named_by.id", f"{rows.named_by} named_by JOIN {source} ON {rows.on}"
    return f"""SELECT '{rows.table}', first, hash FROM unnest(%({rows.named_by or rows.table})s::bigint[]) first,
               LATERAL (SELECT {hashed(key)} FROM {source} WHERE {key} >= first AND {key} < first + {BLOCK}) b (hash)"""
