"""What a reviewer reads when a proposal's day has passed."""

import pytest

from core.approvals import propose
from registry.changes.liquidation import StartLiquidation
from tests.office import FIRST_DAY
from tests.registry.rare.pocketed import OPENING, A, SmallOffice
from tests.web.cast import person, signed_in, text_of


@pytest.mark.parametrize(
    ("change", "field", "english"),
    [
        (OPENING, "opens_on", "A side pocket opens on the next trade date to clear"),
        (StartLiquidation(A, "meeting", FIRST_DAY), "last_dealing_on", "Choose a working day"),
    ],
)
def test_the_cause_is_in_the_readers_language_and_names_no_field(db, settings, change, field, english):
    settings.DEMO = True
    office, reviewer = SmallOffice(), signed_in("reviewer")
    address = f"/console/approvals/{propose(change, person('operator')).pk}/"
    office.clear()
    office.clear()
    for language in ("en", "zh-hans"):
        reviewer.cookies[settings.LANGUAGE_COOKIE_NAME] = language
        text = text_of(reviewer.post(address, {"verdict": "approve"}))
        assert (english in text, field in text) == (language == "en", False)
