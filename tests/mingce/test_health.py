import pytest

from mingce.services import pulse


@pytest.mark.parametrize("beating", [(), ("worker",), ("beat",), ("worker", "beat")])
def test_health_needs_every_part_and_no_sign_in(db, client, broker, django_assert_num_queries, beating):
    for part in beating:
        pulse.leave(broker, part)

    with django_assert_num_queries(1):
        response = client.get("/healthz")

    assert response.status_code == (200 if len(beating) == 2 else 503)
    assert response.json() == {"database": True, "broker": True, **{part: part in beating for part in pulse.PARTS}}
