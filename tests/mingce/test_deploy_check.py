"""Django's `check --deploy` behind a proxy, and without one. `test_serve` runs it as a real `serve` leaves it."""

import re
import secrets

from tests.mingce.servers import deploy_check, environment

SITE = {"SECRET_KEY": secrets.token_urlsafe(50), "ALLOWED_HOSTS": "localhost,funds.example.com"}


def test_behind_a_proxy_it_is_clean():
    assert deploy_check(environment(**SITE, MINGCE_HTTPS="true")) == "System check identified no issues (3 silenced)."


def test_plain_http_beyond_this_machine_is_not():
    assert re.findall(r"security\.(W\d+)", deploy_check(environment(**SITE))) == ["W004", "W008", "W012", "W016"]
