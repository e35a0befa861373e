import pytest

from tests.web.cast import signed_in


@pytest.fixture
def operator(db):
    return signed_in("operator")


@pytest.fixture
def reviewer(db):
    return signed_in("reviewer")
