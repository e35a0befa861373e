"""The two distributors' own ends."""

import http.client
import json
import time

from registry.keys import approve_key, make_key
from registry.models import Distributor
from tests.soak.kills.business import BY_API, BY_FILE
from tests.soak.kills.installation import PATIENCE_SECONDS


def api_key():
    key, secret = make_key(Distributor.objects.get(code=BY_API), "distributor", "soak", ["write"], by=None)
    approve_key(key.pk)
    return secret


def drop_files(exchange, day):
    inbox = exchange / BY_FILE / "in"
    inbox.mkdir(parents=True, exist_ok=True)
    for name, content in day.files:
        (inbox / name).write_bytes(content)
    return inbox


def post_batch(port, secret, batch):
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=PATIENCE_SECONDS)
    headers = {"Authorization": f"Bearer {secret}", "Content-Type": "application/json", "Accept-Language": "en"}
    try:
        connection.request("POST", "/api/v1/distributor/batches/", json.dumps({"applications": batch}), headers)
        response = connection.getresponse()
        return response.status, response.read().decode()
    finally:
        connection.close()


def send_batches(port, secret, day):
    """As the API asks: again after a 500. One that was acknowledged is never sent again, so its loss would show."""
    for batch in day.batches:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while (answer := post_batch(port, secret, batch))[0] not in (200, 201):
            assert answer[0] == 500 and time.monotonic() < deadline, answer
            time.sleep(0.3)
