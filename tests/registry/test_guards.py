"""The database holds the line by itself, and `verify` finds what gets past it."""

import pytest
from django.db import DatabaseError, transaction

from core.db import execute
from funds.models import DividendPlan
from registry.clearing import decide
from registry.verify import CHECKS, verify
from tests.office import Office

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def two_cleared_days():
    office = Office(("1", "006519", "500"), ("2", "040038", "50000"))
    office.apply("1", "dividend_method", "006519", method="reinvest")
    office.apply("3", "purchase", "015009", "1000")
    office.apply("W1", "redeem", "015008", "500000")
    decide("015008", office.day, accept=None, defer_holder_excess=True)
    office.clear()
    DividendPlan.objects.create(share_class_id="006519", record_on=office.day, per_10_shares="0.1")
    office.apply("2", "redeem", "040038", "50000")
    office.clear()
    execute("SET CONSTRAINTS ALL IMMEDIATE")
    assert verify() == []


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE registry_lot SET shares = -1",
        "UPDATE registry_position SET shares = -1",
        "UPDATE registry_entry SET shares = 1",
        "DELETE FROM registry_entry",
        "TRUNCATE registry_entry",
        "INSERT INTO registry_deferral (id, posting_id, application_id, account, shares) SELECT 1, max(posting_id), 1, '1', 1 FROM registry_run",  # noqa: E501
        "DELETE FROM registry_confirmation",
        "DELETE FROM registry_accrual",
        "UPDATE registry_dividend SET cash = 1",
        "UPDATE registry_posting SET posted_at = NULL",
        "UPDATE registry_application SET amount = 1",
        "DELETE FROM registry_application",
        "TRUNCATE registry_application CASCADE",
        "UPDATE registry_position SET account_id = '9' WHERE account_id = 'W1'",
        "UPDATE registry_run SET trade_date = trade_date + 7",
        "WITH second AS (INSERT INTO registry_posting (kind) VALUES ('run') RETURNING id) INSERT INTO registry_run SELECT (jsonb_populate_record(run, jsonb_build_object('posting_id', second.id))).* FROM registry_run run, second LIMIT 1",  # noqa: E501
        "UPDATE registry_seal SET hash = ''",
        "DELETE FROM registry_seal",
        "TRUNCATE registry_seal",
        "UPDATE funds_nav SET nav = 2",
        "DELETE FROM funds_dailyincome",
    ],
)
def test_the_database_refuses(statement):
    with pytest.raises(DatabaseError, match=r"violates|pgtrigger|posted"), transaction.atomic():
        execute(statement)


DAMAGE = {
    "Lots equal the journal": "UPDATE registry_lot SET holding_ends_on = holding_ends_on - 1",
    "Positions equal their lots": "UPDATE registry_position SET shares = shares + 0.01",
    "Accrued income equals its journal": "UPDATE registry_position SET accrued = 0",
    "Class totals equal their positions": "UPDATE registry_classtotal SET shares = shares + 0.01",
    "Daily movements equal the journal": "DELETE FROM registry_movement WHERE kind = 'purchase'",
    "Confirmed shares equal the journal": "UPDATE registry_confirmation SET shares = shares + 0.01",
    "Reinvested dividends equal the journal": "UPDATE registry_dividend SET reinvested = 0",
    "Income earned was settled, carried or is still accrued": "UPDATE registry_accrual SET earned = '{0}'",
    "Each confirmation's money adds up": "UPDATE registry_confirmation SET fee = fee + 0.01",
    "Each application of a cleared day has one outcome": "DELETE FROM registry_confirmation WHERE shares IS NULL",
    "Each deferral is taken up or handed on by the next run": "DELETE FROM registry_confirmation WHERE was_deferred",
    "Each accepted subscription is confirmed once its fund takes effect": (
        "UPDATE registry_confirmation SET status = 'accepted' WHERE type = 'purchase'"
    ),
    "A run's state agrees with its posting": "UPDATE registry_run SET state = 'discarded'",
    "A reversal cancels its run, lot by lot": "UPDATE registry_run SET state = 'reversed'",
    "Transfers equal the journal": "UPDATE registry_entry SET kind = 'transfer_in' WHERE kind = 'purchase'",
    "Adjustments equal the journal": "UPDATE registry_entry SET kind = 'adjustment' WHERE kind = 'purchase'",
    "Class changes equal the journal": "UPDATE registry_entry SET kind = 'class_in' WHERE kind = 'purchase'",
    "A class change moves a whole position within its account and fund": (
        "INSERT INTO registry_classchange (id, posting_id, position_id, target_id, shares, accrued, threshold, "
        "is_upgrade) SELECT 1, max(r.posting_id), min(p.id), max(p.id), 1, 0, 1, true "
        "FROM registry_run r, registry_position p"
    ),
    "The totals of what came in equal the applications": "UPDATE registry_arrival SET applications = 2",
    "Positions and applications name what exists": "DELETE FROM registry_distributor",
    "Each application was cleared by the run of its trade date": (
        "UPDATE registry_application SET trade_date = trade_date - 1"
    ),
    "Posted rows are as they were sealed": "UPDATE registry_confirmation SET nav = nav + 1",
    "Each seal follows from the one before": "DELETE FROM registry_seal WHERE number = 2",
    "Each posting has a seal": "DELETE FROM registry_seal WHERE number = 3",
    "No row lies outside its posting’s seal": (
        "INSERT INTO registry_accrual (id, posting_id, position_id, first_day, earned, change) "
        "SELECT 1, posting_id, position_id, first_day, '{}', 0 FROM registry_accrual LIMIT 1"
    ),
    "The chain holds the heads of earlier verifications": (
        "INSERT INTO registry_verification (started_at, finished_at, holds, differences, head) "
        "SELECT now(), now(), true, '[]', '3:' || hash FROM registry_seal WHERE number = 3; "
        "DELETE FROM registry_seal WHERE number = 3"
    ),
}


@pytest.mark.parametrize("check", CHECKS)
def test_verify_finds_damage_done_with_the_guards_off(check):
    execute("SET LOCAL session_replication_role = replica")
    execute(DAMAGE[check])
    assert check in {difference.check for difference in verify()}
