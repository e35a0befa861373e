"""Runs the real `mingce` command, as a user would."""

import json
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import urllib.error
import urllib.request
from contextlib import contextmanager
from pathlib import Path

import psutil
import requests
from prometheus_client.parser import text_string_to_metric_families

from mingce.services.processes import is_alive, wait_until

MINGCE = [sys.executable, str(Path(__file__).parents[2] / "manage.py")]


def environment(**variables):
    ours = {"DATABASE_URL", "BROKER_URL", "SECRET_KEY", "MINGCE_DEMO"}
    return {name: value for name, value in os.environ.items() if name not in ours} | {"LC_ALL": "C.UTF-8"} | variables


def mingce(*arguments, **variables):
    command = [*MINGCE, *map(str, arguments)]
    return subprocess.run(command, env=environment(**variables), capture_output=True, text=True, timeout=120)


def refusal(result):
    """The one line with which a command was refused."""
    assert result.returncode == 2, result.stdout + result.stderr
    [line] = result.stderr.splitlines()
    return line


@contextmanager
def reachable_folder():
    """A path for `--data` that doesn't exist yet. Under root, PostgreSQL's user can't reach `tmp_path`."""
    parent = Path(tempfile.mkdtemp(prefix="mingce-test-", dir="/tmp")).resolve()
    parent.chmod(0o755)
    try:
        yield parent / "data"
    finally:
        shutil.rmtree(parent)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def http_session():
    """It keeps cookies, and goes through no proxy."""
    session = requests.Session()
    session.trust_env = False
    return session


def samples(text):
    """What `/metrics` gave, by name, or by name:label."""
    found = [sample for family in text_string_to_metric_families(text) for sample in family.samples]
    return {":".join([sample.name, *sample.labels.values()]): sample.value for sample in found}


class Server:
    """`program` and `process_options` run another `mingce` than the checkout's, elsewhere or as another user."""

    def __init__(self, folder, *arguments, command="serve", port=None, program=MINGCE, process_options=(), **variables):
        self.folder = folder
        self.port = port or free_port()
        self.process = subprocess.Popen(
            [*program, command, "--data", str(folder), "--port", str(self.port), "--workers=1", *arguments],
            **{"env": environment(**variables), **dict(process_options)},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        self.output = ""

    def wait_until_ready(self):
        for line in self.process.stdout:
            self.output += line
            if "Ctrl-C" in line:
                return self
        raise AssertionError(self.output)

    def descendants(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    def part(self, word):
        [found] = [child for child in psutil.Process(self.process.pid).children() if word in " ".join(child.cmdline())]
        return found

    def get(self, path, **headers):
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        try:
            response = opener.open(urllib.request.Request(f"http://127.0.0.1:{self.port}{path}", headers=headers))
        except urllib.error.HTTPError as error:
            response = error
        with response:
            return response.status, response.read()

    def health(self):
        status, body = self.get("/healthz")
        return status, json.loads(body)

    def stop(self, signal_number):
        """Returns the exit code, and the processes left behind."""
        started = self.descendants()
        self.process.send_signal(signal_number)
        self.output += self.process.communicate(timeout=60)[0]
        return self.process.returncode, [process for process in started if is_alive(process)]

    def becomes(self, status):
        return wait_until(lambda: self.health()[0] == status, 30)


def deploy_check(variables):
    """What Django's `check --deploy` says with just these environment variables."""
    command = [sys.executable, "-m", "django", "check", "--deploy", "--settings=mingce.settings"]
    done = subprocess.run(command, env=variables, capture_output=True, text=True, timeout=300, check=True)
    return (done.stdout + done.stderr).strip()
