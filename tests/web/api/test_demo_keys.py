"""The demo's keys, and the examples of docs/api.md that use them, run with real curl."""

import json
import os
import re
import subprocess
from pathlib import Path

import pytest
from django.utils import timezone

from core.models import User
from funds.models import Nav
from mingce.demo import SIGN_INS, keys
from registry.keys import key_for
from registry.models import Distributor
from registry.questionnaire import QUESTIONS
from registry.suitability import assess
from tests.web.cast import ACCOUNT, person

MANUAL = Path(__file__).parents[3] / "docs/api.md"


@pytest.fixture
def demo_keys(register, settings):
    for role, username, _password in SIGN_INS:
        User.objects.filter(pk=person(role, account=ACCOUNT).pk).update(username=username)
    Distributor.objects.create(code="901")
    keys.play()
    settings.DEMO = True


def test_the_demos_keys_work_only_in_the_demo(demo_keys, settings):
    for settings.DEMO in (True, False):
        for secret in ("demo-investor", "demo-operator", "demo-901"):
            assert bool(key_for(secret)) is settings.DEMO


def test_the_manuals_examples(live_server, broker, demo_keys, register):
    assess(None, ACCOUNT, dict.fromkeys(QUESTIONS, 5), register.day)
    register.clear()
    Nav.objects.update(published_at=timezone.now())
    [script] = re.findall(r"```sh\n(.*?)```", MANUAL.read_text(), re.DOTALL)
    script, replaced = re.subn(r"http://127\.0\.0\.1:8000", live_server.url, script)
    assert replaced == script.count("://") == 1
    done = subprocess.run(["sh", "-ec", script], env={"PATH": os.environ["PATH"]}, capture_output=True, check=True)
    navs, holdings, order = json.loads(b"[" + done.stdout.replace(b"}{", b"},{") + b"]")
    assert navs["results"][0]["day"] == "2025-06-09"
    assert holdings["results"][0]["shares"] == "1500.00"
    assert (order["type"], order["amount"]) == ("purchase", "1000.00")
