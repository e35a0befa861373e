"""A real `mingce serve`, and the ways in which its parts are killed. Only its own descendants are ever signalled."""

import json
import os
import shutil
import signal
import time
from collections import defaultdict
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
from django.db import InterfaceError, OperationalError, connection

from mingce.services import pointing
from mingce.services.processes import is_alive, wait_until
from mingce.services.supervisor import RESTARTS_A_MINUTE
from tests.mingce.servers import Server
from tests.soak.kills.business import ACCOUNTS_PER_PART

PATIENCE_SECONDS = 240
# Which of a part's processes die. PostgreSQL's children include each session, and Celery's are its pool.
WAYS = {"worker": ("all", "parent", "children"), "broker": ("all",), "database": ("all", "parent", "children")}


def patiently(action, *arguments, **options):
    """Do what staff do when the database is away: try again."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while True:
        try:
            return action(*arguments, **options)
        except (OperationalError, InterfaceError):
            if time.monotonic() > deadline:
                raise
            connection.close()
            time.sleep(0.1)


class Installation:
    def __init__(self, server):
        self.server, self.exchange = server, server.folder / "exchange"
        self.database_url = json.loads((server.folder / "addresses.json").read_text())["database"]
        self._parts, self._deaths = {}, defaultdict(list)

    def part(self, name):
        """Its first process, known by its log. None while it is being started again."""
        if not (name in self._parts and is_alive(self._parts[name])):
            self._parts.pop(name, None)
            for child in psutil.Process(self.server.process.pid).children():
                with suppress(psutil.Error):
                    self._parts |= {Path(file.path).stem: child for file in child.open_files() if file.fd == 1}
        return self._parts.get(name)

    def check_running(self):
        assert self.server.process.poll() is None, f"Mingce has stopped:\n{self.server.process.stdout.read()}"

    def can_kill(self, victim):
        """A part that dies too often stops the whole, as it should."""
        recent = [then for then in self._deaths[victim] if time.monotonic() - then < 65]
        return len(recent) < RESTARTS_A_MINUTE and self.part(victim) is not None

    @contextmanager
    def frozen(self, name):
        """Hold a part still, so that what it is seen doing is what it is doing at the kill."""
        leader = self.part(name)
        _signal_group(leader, signal.SIGSTOP)
        try:
            yield
        finally:
            _signal_group(leader, signal.SIGCONT)

    def kill(self, victim, way):
        parent = self.part(victim)
        children = parent.children(recursive=True)
        doomed = {"all": [parent, *children], "parent": [parent], "children": children}[way]
        if victim == "broker":
            parent.suspend()
            shutil.rmtree(self.server.folder / "broker/appendonlydir")
        for process in doomed:
            with suppress(psutil.NoSuchProcess):
                process.kill()
        assert wait_until(lambda: not any(map(is_alive, doomed)), PATIENCE_SECONDS)
        if way != "children":
            self._deaths[victim].append(time.monotonic())

    def logs(self):
        return "\n".join(f"--- {log.name}\n{log.read_text()[-2500:]}" for log in self.server.folder.glob("logs/*.log"))


def _signal_group(leader, number):
    if leader:
        with suppress(ProcessLookupError):
            os.killpg(leader.pid, number)


@contextmanager
def installation(folder, **variables):
    """Start it, and point this process at its database, but not at its broker: nothing here can queue a task."""
    variables |= {"MINGCE_ACCOUNTS_PER_PART": str(ACCOUNTS_PER_PART), "MINGCE_EXCHANGE_DIR": ""}
    server = Server(folder, "--workers=2", **variables)
    try:
        running = Installation(server.wait_until_ready())
        try:
            with pointing.database_at(running.database_url):
                yield running
        except Exception as error:
            error.add_note(running.logs())
            raise
    finally:
        if server.process.poll() is None:
            server.stop(signal.SIGTERM)
