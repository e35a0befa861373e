"""A seal finds what the sums can't, and its format never changes."""

import json
import threading
import zlib
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from hashlib import sha256
from io import StringIO

import pytest
from django.apps import apps
from django.db import transaction

from core import clock
from core.db import execute, fetch
from core.models import AuditEvent
from core.problems import Refused
from custody.verification import keep_verifying, prove
from mingce.logs import TextFormatter
from mingce.management.commands.verify import Command
from registry.adjustments import Line, adjustment_day, post_adjustment
from registry.clearing.posting import post_run
from registry.clearing.tasks import run_trial
from registry.clearing.undo import reverse_run
from registry.models import Posting, Seal, Verification
from registry.models.postings import row_ids
from registry.seals import chain, sealing
from registry.seals.digests import digests_of
from registry.seals.formats import CURRENT, VERSIONS
from registry.transfers import TransferOrder, transfer_shares
from registry.verify import verify
from tests.office import Office
from tests.web.cast import signed_in, text_of

pytestmark = pytest.mark.django_db
MODELS = {model._meta.db_table: model for model in apps.get_app_config("registry").get_models()}
FIRST_ID = row_ids(7).start
# Version 1 of the made-up rows. If this changes, every seal that anybody has stored stops verifying.
PINNED = "e70f415b2d25a61829cdeb39f5b71384b77244a9ff43a58b7b445754d2fe01e5"


def behind_its_back(statement, params=None):
    execute("SET CONSTRAINTS ALL IMMEDIATE; SET LOCAL session_replication_role = replica")
    assert execute(statement, params)
    execute("SET LOCAL session_replication_role = origin")


def made_up(table, field, row_id):
    seed = zlib.crc32(f"{table} {field.column} {row_id}".encode())
    if field.column in ("posting_id", "run_id") or (table == "registry_posting" and field.primary_key):
        return 7
    if field.column in ("id", "lot_id", "position_id", "application_id"):
        return row_id
    if field.null and field.column != "posted_at" and row_id != FIRST_ID:
        return None
    kind = (field.target_field if field.is_relation else field).get_internal_type()
    if kind == "DecimalField":
        return Decimal(seed % 9999 + 1).scaleb(-field.decimal_places)
    return {
        "ArrayField": [Decimal("-0.10"), Decimal("3.00")],
        "BooleanField": bool(seed % 2),
        "CharField": f"名册, it's {seed}",
        "DateField": date(2025, 1, 1) + timedelta(seed % 300),
        "DateTimeField": datetime(2025, 1, 1, microsecond=seed % 10**6, tzinfo=UTC),
        "JSONField": {"nav": "1.0", "原因": [1, None]},
        "TextField": "two\nlines \\",
    }.get(kind, seed % 1000)


@pytest.fixture
def rows():
    """Posting 7, with something in every column of every sealed table. The large ones span two blocks."""
    execute("SET LOCAL session_replication_role = replica")
    made = {}
    for covered in VERSIONS[1]:
        model, table = MODELS[covered.table], covered.table
        ids = [FIRST_ID] if covered.where else [FIRST_ID, FIRST_ID + 16383, FIRST_ID + 16384]
        fields = model._meta.concrete_fields
        made[table] = [{field.column: made_up(table, field, each) for field in fields} for each in ids]
        model._base_manager.bulk_create(model(**row) for row in reversed(made[table]))
    return made


def as_documented(value):
    """docs/trust/seals.md, without PostgreSQL."""
    match value:
        case None:
            return ""
        case bool():
            return "t" if value else "f"
        case str():
            return ("E'" if "\\" in value else "'") + value.replace("\\", "\\\\").replace("'", "''") + "'"
        case datetime():
            return f"{int(value.timestamp())}.{value.microsecond:06}"
        case date():
            return str((value - date(1970, 1, 1)).days)
        case list():
            return "{" + ",".join(map(str, value)) + "}"
        case dict():
            return json.dumps(value, ensure_ascii=False)
    return f"{value:f}" if isinstance(value, Decimal) else str(value)


def test_the_format_is_as_documented_and_never_changes(rows):
    expected = {}
    for covered in VERSIONS[1]:
        lines = [",".join(as_documented(row[name]) for name in covered.names()) + "\n" for row in rows[covered.table]]
        blocks = [sha256("".join(block).encode()).digest() for block in (lines[:2], lines[2:]) if block]
        expected[covered.table] = sha256(b"".join(blocks)).hexdigest()
    assert digests_of(7, VERSIONS[1]) == expected
    assert chain.hash_of(1, 1, 7, chain.BEFORE_THE_FIRST, expected) == PINNED

    execute("""SET LOCAL DateStyle = 'German, DMY'; SET LOCAL TimeZone = 'Asia/Kathmandu';
               SET LOCAL extra_float_digits = -15; SET LOCAL bytea_output = escape; SET LOCAL client_encoding = GBK;
               SET LOCAL standard_conforming_strings = off; SET LOCAL IntervalStyle = iso_8601;
               ALTER TABLE registry_entry ADD COLUMN of_a_later_release int DEFAULT 1""")
    assert digests_of(7, VERSIONS[1]) == expected


def test_every_column_of_what_is_posted_is_sealed_but_for_these():
    left_out = {
        "registry_adjustment": {"pays_on"},
        "registry_application": {"interest", "trade_date"},
        "registry_position": {"shares", "accrued"},
        "registry_run": {"state", "released_at", "reversal_id", "started_at", "cleared_to_post", "part_count"}
        | {"income_splits", "waits_for", "summary", "exceptions"},
    }
    sealed = {covered.table: set(covered.names()) for covered in VERSIONS[CURRENT]}
    for table, model in MODELS.items():
        columns = {field.column for field in model._meta.concrete_fields}
        if table in sealed or ("posting_id" in columns and model is not Seal):
            assert columns - sealed.get(table, set()) == left_out.get(table, set()), f"{table} needs a new version"


@pytest.fixture
def office(english):
    office = Office(("1", "006519", "500"), ("2", "040038", "50000"))
    office.apply("3", "purchase", "015009", "1000")
    office.apply("4", "purchase", "015009", "2000")
    office.run = office.clear()
    return office


def test_whatever_writes_the_journal_is_sealed_in_the_order_of_posting(office):
    transfer_shares(TransferOrder("donation", "1", "000", "006519", Decimal(5), "5", "000", "A deed"))
    post_adjustment("nav_error", "006519", "a", adjustment_day(), [Line("1", "000", "006519", shares=Decimal(1))])
    office.price()
    run = reverse_run(post_run(run_trial(office.day).pk).pk)
    seals = list(Seal.objects.order_by("number"))
    assert [seal.posting.kind for seal in seals] == ["opening", "run", "transfer", "adjustment", "run", "reversal"]
    assert "registry_transfer" in seals[2].digests
    assert {"registry_adjustment", "registry_adjustmentline"} < set(seals[3].digests)
    assert {"registry_run", "registry_accrual"} < set(seals[5].digests)
    assert verify() == []
    page = text_of(signed_in("auditor").get(f"/console/runs/{run.pk}/review/"))
    assert f"The run’s seal Nightly verification {seals[4]} Its reversal’s: {seals[5]}" in page


def test_changes_that_every_sum_misses_are_named_by_run_and_table(office):
    of_run = f"posting_id = {office.run.pk}"
    for table, statement in [
        ("application", "UPDATE registry_application SET submitted_at = submitted_at + '1 microsecond'"),
        ("confirmation", "UPDATE registry_confirmation SET fee = fee + 1, net = net - 1 WHERE account = '3'"),
        ("accrual", f"UPDATE registry_accrual SET first_day = first_day - 1 WHERE {of_run}"),
        ("posting", f"UPDATE registry_posting SET posted_at = posted_at - interval '1 day' WHERE id = {office.run.pk}"),
        ("dividend", f"INSERT INTO registry_dividend (id, posting_id, position_id, record_on, method, shares, cash, reinvested) VALUES ({row_ids(office.run.pk)[-1]}, {office.run.pk}, 1, now(), 'cash', 1, 9, 0)"),  # noqa: E501
        ("accrual", "WITH gone AS (DELETE FROM registry_accrual RETURNING position_id) UPDATE registry_position SET accrued = 0"),  # noqa: E501
    ]:  # fmt: skip
        with transaction.atomic():
            behind_its_back(statement)
            assert list(map(str, verify())) == [
                f"Posted rows are as they were sealed: seal=2, run={office.run.pk}, trade_date=2025-06-09, "
                f"table=registry_{table}"
            ]
            transaction.set_rollback(True)

    behind_its_back("UPDATE registry_position SET account_id = '9' WHERE account_id = '1'")
    opening = Posting.objects.get(kind="opening").pk
    assert [each.row for each in verify()] == [{"seal": 1, "opening": opening, "table": "registry_position"}]


def test_a_forged_seal_breaks_the_next_and_a_forged_chain_loses_the_kept_head(office):
    def forge(seal, previous):
        digests = digests_of(seal.posting_id, VERSIONS[CURRENT])
        hashed = chain.hash_of(seal.version, seal.number, seal.posting_id, previous, digests)
        forged = [json.dumps(digests), hashed, seal.number]
        behind_its_back("UPDATE registry_seal SET digests = %s, hash = %s WHERE number = %s", forged)
        return hashed

    printed = StringIO()
    Command(stdout=printed).handle()
    kept = printed.getvalue().split()[-1]
    office.clear()
    assert prove(kept).differences == []

    first, second, third = Seal.objects.order_by("number")
    assert kept == str(second)
    behind_its_back("UPDATE registry_confirmation SET nav = 2")
    forged = forge(second, first.hash)
    assert [(each.check, each.row["seal"]) for each in verify()] == [("Each seal follows from the one before", 3)]
    forge(third, forged)
    assert verify() == []
    with pytest.raises(SystemExit, match="1"):
        Command(stdout=printed).handle(head=kept, record=True)
    assert f"The chain holds the head that was kept: seal=2, kept={second.hash}, found={forged}" in printed.getvalue()
    assert not Verification.objects.get().holds
    for not_a_head in ("", "2", f"{kept}0", kept.replace("2", "二", 1)):
        with pytest.raises(Refused, match="64 hexadecimal digits"):
            prove(not_a_head)


@pytest.mark.django_db(transaction=True)
def test_a_run_of_several_parts_is_hashed_beside_its_posting(settings, monkeypatch):
    settings.ACCOUNTS_PER_PART = 2
    office, hashed_by = Office(), {}

    def watched(posting_id, covered):
        digests = digests_of(posting_id, covered)
        hashed_by.update(dict.fromkeys(digests, threading.current_thread()))
        return digests

    monkeypatch.setattr(sealing, "digests_of", watched)
    office.apply("3", "purchase", "015009", "1000")
    office.clear()
    assert hashed_by["registry_entry"] is not threading.current_thread()
    # Drafts that only this transaction can see must not be taken for no rows at all.
    with transaction.atomic():
        office.apply("4", "purchase", "015009", "1000")
        office.clear()
    assert hashed_by["registry_entry"] is threading.current_thread()
    assert verify() == []
    assert fetch("SHOW enable_seqscan") == [("on",)]


def test_each_night_has_one_verification_and_a_failure_is_plain_to_staff(office, monkeypatch, caplog):
    def beat_at(moment):
        monkeypatch.setattr(clock, "wall_time", lambda: datetime.fromisoformat(f"{moment}+08:00"))
        keep_verifying()
        return list(Verification.objects.order_by("id").values_list("holds", flat=True))

    caplog.set_level("INFO", "custody")
    monkeypatch.setattr(caplog.handler, "formatter", TextFormatter())
    operator = signed_in("operator")
    assert "No verification yet" in text_of(operator.get("/console/verifications/"))
    assert beat_at("2025-06-10 15:00") == beat_at("2025-06-11 01:59") == [True]
    assert f"The head of its seals is {chain.head()}" in caplog.text
    assert f"The head of the seals {chain.head()}" in text_of(operator.get("/console/verifications/"))
    assert "failed its verification" not in text_of(operator.get("/console/"))

    behind_its_back("UPDATE registry_confirmation SET nav = nav + 1")
    assert beat_at("2025-06-11 02:00") == beat_at("2025-06-11 23:00") == [True, False]
    assert "The register failed its verification at 2025-06-11 02:00:00" in text_of(operator.get("/console/"))
    page = text_of(operator.get("/console/verifications/"))
    assert "table=registry_confirmation" in page
    assert "The head of the seals" not in page
    assert "failed its verification: Posted rows are as they were sealed" in caplog.text
    assert AuditEvent.objects.filter(action="Verification failed").count() == 1

    monkeypatch.setattr(clock, "wall_time", lambda: datetime(2025, 6, 13, tzinfo=UTC))
    assert "A night has passed without a verification" in text_of(operator.get("/console/verifications/"))
