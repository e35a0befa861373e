"""What the empty choice of a list says."""

import re

import pytest

from tests.office import Office
from tests.web.cast import signed_in

pytestmark = pytest.mark.django_db


def test_a_filter_offers_all_and_a_form_asks_for_a_choice():
    Office()
    client = signed_in("operator", "publisher")
    expected = {
        "payouts": ["All funds"],
        "duties": ["All funds", "All", "Not done yet"],
        "payment-instructions": ["All funds", "All"],
        "notices/new": ["Choose a fund"],
        "nav-desk/special": ["—"],
        "nav-desk/withdraw": ["—"],
    }
    for page, labels in expected.items():
        html = client.get(f"/console/{page}/").content.decode()
        assert re.findall(r'<option value=""[^>]*>([^<]*)', html) == labels, page
