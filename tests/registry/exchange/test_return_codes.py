import pytest

from registry.choices import Business, Reason
from registry.exchange.return_codes import FOR_REASON, code_of_reason, return_code


def test_every_reason_has_a_code_of_failure():
    assert set(FOR_REASON) == set(Reason.values)
    codes = {code_of_reason(business, reason) for business in Business.values for reason in Reason.values}
    assert all(len(code) == 4 and code.isdigit() for code in codes)
    assert not codes & {"0000", "9999"}


@pytest.mark.parametrize(
    ("business", "status", "reason", "moved_nothing", "code"),
    [
        ("purchase", "confirmed", "", False, "0000"),
        ("purchase", "partial", "over_cap", False, "0000"),
        ("subscribe", "accepted", "", False, "0000"),
        ("purchase", "cancelled", "", False, "0409"),
        ("purchase", "rejected", "suspended", False, "0381"),
        ("redeem", "rejected", "suspended", False, "0382"),
        ("convert", "rejected", "suspended", False, "0380"),
        ("redeem", "partial", "large_redemption", False, "0000"),
        ("redeem", "partial", "large_redemption", True, "0008"),
        ("convert", "partial", "large_redemption", True, "0421"),
    ],
)
def test_the_code_of_an_outcome(business, status, reason, moved_nothing, code):
    assert return_code(business, status, reason, moved_nothing=moved_nothing) == code
