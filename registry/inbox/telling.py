"""Storing messages, each once, with the e-mail that is owed for it."""

import json
from collections.abc import Mapping
from datetime import date, timedelta
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder

from core import clock, mail
from core.db import fetch
from registry.inbox.kinds import KINDS

# An older event goes to the inbox only, so that loading years of history doesn't mail them to the holders.
NEWS_FOR = timedelta(days=30)

# SQL: whether anyone could read a message to the `registry_account` row called `holder`.
REACHABLE = """(holder.email <> '' OR EXISTS (
    SELECT FROM core_user WHERE account = holder.number COLLATE "default" AND is_active OFFSET 0))"""

STORE = """
    WITH told AS (
        INSERT INTO registry_message (account_id, key, kind, facts, dated_on)
        SELECT *, %(dated_on)s FROM ({found}) found ON CONFLICT (account_id, key) DO NOTHING
        RETURNING id, account_id
    ), owed AS (
        INSERT INTO registry_owedmail (message_id, due_at)
        SELECT told.id, %(due_at)s FROM told JOIN registry_account ON number = told.account_id
        WHERE %(is_mailed)s AND email <> ''
          AND NOT EXISTS (SELECT FROM registry_mailchoice WHERE account_id = number AND NOT wants_mail)
    )
    SELECT count(*) FROM told"""


def tell(account: str, key: str, kind: str, facts: Mapping[str, Any]) -> bool:
    """Give an account a message dated today, unless it has had one with this key. Says whether it is new.

    `kind` is one of `kinds.KINDS`, whose function gets the facts back as JSON holds them: dates and figures as text.
    Call it in the transaction that does the thing. The e-mail follows from beat.
    """
    if kind not in KINDS:
        raise ValueError(f"There is no wording for a message of kind {kind!r}")
    given = {"account": account, "key": key, "kind": kind, "facts": json.dumps(dict(facts), cls=DjangoJSONEncoder)}
    one = "SELECT %(account)s::text, %(key)s::text, %(kind)s::text, %(facts)s::jsonb"
    return bool(tell_all(one, given, clock.today()))


def tell_all(found: str, params: Mapping[str, Any], dated_on: date) -> int:
    """Store a message for each row of account, key, kind and facts that a query finds, and count the new ones."""
    is_mailed = mail.is_set_up() and dated_on >= clock.today() - NEWS_FOR
    more = {"dated_on": dated_on, "due_at": clock.wall_time(), "is_mailed": is_mailed}
    return int(fetch(STORE.format(found=found), {**params, **more})[0][0])
