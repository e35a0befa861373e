"""The short simulation. `make soak-simulation` runs the long one."""

from tests.soak.simulation.simulation import simulate
from tests.soak.simulation.tally import Tally

SEED, DAYS = 1, 10


def test_every_reading_holds_through_business_of_each_kind_and_faults_of_each_kind(transactional_db):
    tally = Tally()
    simulate(SEED, DAYS, tally)

    assert tally.days == DAYS
    assert tally.missing() == [], str(tally)
