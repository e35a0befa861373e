"""Child processes: started in their own sessions, written down, and ended together with all that they started."""

import errno
import json
import os
import secrets
import signal
import subprocess
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import psutil
from django.utils.translation import gettext as _

from core.files import PRIVATE, write_whole
from core.outages import DATABASE_DISK_FULL, DISK_FULL
from core.problems import Refused
from mingce.services.signals import uninterrupted

MARK_VARIABLE = "MINGCE_PROCESS_MARK"
LOG_LIMIT_BYTES = 20 * 2**20
LAST_LINES = 50
# The system derives a start time from its boot time, which moves a little when the clock is set.
START_TIME_SLACK_SECONDS = 2


@dataclass(frozen=True)
class Program:
    name: str
    command: Sequence[str]
    environment: Mapping[str, str]
    stop_signal: int = signal.SIGTERM
    grace_seconds: float = 5
    # Stopped after the programs that use it.
    is_store: bool = False
    popen_options: Mapping[str, Any] = field(default_factory=dict)
    before_start: Callable[[], None] | None = None


def wait_until(condition: Callable[[], object], seconds: float) -> bool:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() >= deadline:
            return False
        time.sleep(0.02)
    return True


def is_alive(process: psutil.Process) -> bool:
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@dataclass(frozen=True)
class Record:
    """What a later start needs in order to end a process. A pid alone may by then belong to a stranger."""

    pid: int
    started_at: float
    mark: str
    stop_signal: int
    grace_seconds: float
    is_store: bool

    def leader(self) -> psutil.Process | None:
        with suppress(psutil.Error):
            process = psutil.Process(self.pid)
            if abs(process.create_time() - self.started_at) < START_TIME_SLACK_SECONDS and is_alive(process):
                return process
        return None

    def family(self) -> set[psutil.Process]:
        members = set()
        with suppress(psutil.Error):
            if leader := self.leader():
                members = {leader, *leader.children(recursive=True)}
        # Children that outlived their leader are still in its process group, and carry its mark.
        for pid in psutil.pids():
            with suppress(psutil.Error, OSError):
                if os.getpgid(pid) == self.pid and psutil.Process(pid).environ().get(MARK_VARIABLE) == self.mark:
                    members.add(psutil.Process(pid))
        return members


def _kill(processes: set[psutil.Process]) -> None:
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.kill()
    wait_until(lambda: not any(map(is_alive, processes)), 10)


def _end_together(records: Sequence[Record]) -> None:
    families = {record: record.family() for record in records}
    asked_at = time.monotonic()
    for record in records:
        with suppress(psutil.NoSuchProcess):
            if leader := record.leader():
                leader.send_signal(record.stop_signal)
    for record, family in families.items():
        wait_until(lambda: not record.leader(), asked_at + record.grace_seconds - time.monotonic())  # noqa: B023
        _kill(family | record.family())


def _end(records: Iterable[Record]) -> None:
    records = list(records)
    _end_together([record for record in records if not record.is_store])
    _end_together([record for record in records if record.is_store])


def write_privately(path: Path, text: str) -> None:
    write_whole(path, [text.encode()], mode=PRIVATE)


class Child:
    """One running program."""

    def __init__(self, program: Program, log: Path) -> None:
        self.program = program
        self.log = log
        mark = secrets.token_hex(8)
        if log.exists() and log.stat().st_size > LOG_LIMIT_BYTES:
            log.replace(log.with_suffix(".old.log"))
        with log.open("ab") as output:
            self._log_start = output.tell()
            # In a session of its own it doesn't get the terminal's Ctrl-C, so the order of stopping is ours.
            self._popen = subprocess.Popen(
                program.command,
                env={**program.environment, MARK_VARIABLE: mark},
                cwd=log.parent,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.STDOUT,
                start_new_session=True,
                **program.popen_options,
            )
        self.pid = self._popen.pid
        started_at = psutil.Process(self.pid).create_time()
        self.record = Record(self.pid, started_at, mark, program.stop_signal, program.grace_seconds, program.is_store)

    def is_running(self) -> bool:
        return self._popen.poll() is None

    def succeeds(self) -> bool:
        return self._popen.wait() == 0

    def kill(self) -> None:
        """Kill it and its children without warning, as a crash would."""
        _kill(self.record.family())
        self._popen.wait()

    def output(self) -> str:
        with self.log.open("rb") as file:
            file.seek(self._log_start)
            return file.read().decode(errors="replace")

    def ran_out_of_room(self) -> bool:
        """PostgreSQL's last words are then of something else, and its clients learn only that it has gone."""
        return os.strerror(errno.ENOSPC) in "".join(self.output().splitlines()[-LAST_LINES:])

    def failure(self) -> Refused:
        if self.ran_out_of_room():
            return Refused(_(DATABASE_DISK_FULL if self.program.name in ("initdb", "database") else DISK_FULL))
        lines = self.output().strip().splitlines() or [""]
        cause = next((line for line in reversed(lines) if "FATAL" in line or "PANIC" in line), lines[-1])
        details = {"name": self.program.name, "cause": cause.strip(), "log": self.log}
        return Refused(_("The %(name)s process failed: %(cause)s (see %(log)s)") % details)


class Children:
    """The processes of one data folder. `ledger` lists them for the start that follows a `kill -9`."""

    def __init__(self, ledger: Path, logs: Path) -> None:
        self._ledger = ledger
        self._logs = logs
        self.running: list[Child] = []

    def end_orphans(self) -> None:
        if self._ledger.exists():
            ledger = json.loads(self._ledger.read_text())
            # A copy of a running folder lists the original's processes, which are not orphans.
            if ledger["folder"] == self._ledger.parent.stat().st_ino:
                _end(Record(**entry) for entry in ledger["processes"])
            self._ledger.unlink()

    def start(self, program: Program) -> Child:
        if program.before_start:
            program.before_start()
        with uninterrupted():
            child = Child(program, self._logs / f"{program.name}.log")
            self.running.append(child)
            self._write_ledger()
        return child

    def stop(self, children: Iterable[Child]) -> None:
        stopping = list(children)
        with uninterrupted():
            _end(child.record for child in stopping)
            for child in stopping:
                child.kill()
            self.running = [child for child in self.running if child not in stopping]
            self._write_ledger()

    def stop_all(self) -> None:
        self.stop(self.running)

    def wait_for(self, child: Child, is_ready: Callable[[], object], seconds: float = 120) -> None:
        if not wait_until(lambda: not child.is_running() or is_ready(), seconds) or not child.is_running():
            raise child.failure()

    def _write_ledger(self) -> None:
        records = [asdict(child.record) for child in self.running]
        write_privately(self._ledger, json.dumps({"folder": self._ledger.parent.stat().st_ino, "processes": records}))
