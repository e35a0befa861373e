"""What is in flight, as PostgreSQL's locks show it. Each of these is held only by work that has not ended."""

from typing import NamedTuple

from core.db import fetch
from registry import locks


class Work(NamedTuple):
    phase: str
    done_by: str


WORKS = {
    "file": Work("intake", "worker"),
    "batch": Work("intake", "web"),
    "trial": Work("trial", "worker"),
    "posting": Work("posting", "worker"),
    "answers": Work("files", "worker"),
}
PHASES = list(dict.fromkeys(work.phase for work in WORKS.values()))

LOOK = f"""
    WITH held AS MATERIALIZED (SELECT pid, relation, classid, mode FROM pg_locks WHERE granted),
         run AS (SELECT state FROM registry_run WHERE trade_date = %(day)s AND state <> 'discarded'),
         taking AS (SELECT pid FROM held WHERE classid = {locks.FILES_IN}),
         owed AS (SELECT delivered_at FROM registry_dispatch JOIN registry_run ON posting_id = run_id
                  WHERE trade_date = %(day)s),
         file AS (SELECT state, attempts FROM registry_exchangefile
                  WHERE direction = 'in' AND type = '03' AND day = %(day)s)
    SELECT
        EXISTS (TABLE taking) AND EXISTS (SELECT FROM file WHERE state = 'waiting'),
        EXISTS (SELECT FROM held WHERE classid = {locks.TRADE_DATE} AND mode = 'ShareLock'
                AND pid NOT IN (TABLE taking)) AND NOT EXISTS (TABLE run),
        EXISTS (SELECT FROM held WHERE relation = 'registry_part'::regclass AND mode = 'RowShareLock')
            AND EXISTS (SELECT FROM run WHERE state = 'trial'),
        EXISTS (SELECT FROM held WHERE classid = {locks.TRADE_DATE} AND mode = 'ExclusiveLock')
            AND EXISTS (SELECT FROM run WHERE state = 'staged'),
        EXISTS (SELECT FROM held WHERE classid = {locks.FILES_OUT})
            AND EXISTS (SELECT FROM owed WHERE delivered_at IS NULL),
        (SELECT state FROM file), (SELECT attempts FROM file), (SELECT state FROM run),
        (SELECT bool_and(delivered_at IS NOT NULL) FROM owed)
"""


class Sight(NamedTuple):
    in_flight: set[str]
    file: str | None
    attempts: int | None
    run: str | None
    is_delivered: bool | None


def look(day):
    [row] = fetch(LOOK, {"day": day})
    return Sight({name for name, is_seen in zip(WORKS, row, strict=False) if is_seen}, *row[len(WORKS) :])
