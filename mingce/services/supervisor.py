"""A whole installation: database, broker, worker, beat and web server, started and kept running."""

import math
import os
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NoReturn

from django.utils.translation import gettext as _

from core.outages import has_room
from core.problems import Refused
from mingce.services import attaching, external, programs, pulse, schema, valkey
from mingce.services.address import Address
from mingce.services.backends import Backend, connected
from mingce.services.folder import DataFolder, Kind
from mingce.services.processes import wait_until

START_SECONDS = 120
RESTARTS_A_MINUTE = 5
# A worker may crash when it loses the broker or the database. That says nothing of its own health.
EXCUSED_SECONDS = 15


@contextmanager
def prepared(folder: DataFolder, kind: Kind, address: Address) -> Iterator[Backend]:
    """The migrated database and the broker: the external ones where the environment names them."""
    if kind is Kind.REGISTER and os.environ.get("SECRET_KEY"):
        external.check_settings("SECRET_KEY")
    broker_url = os.environ.get("BROKER_URL", "")
    if broker_url:
        valkey.check_external(broker_url)
    # A used folder's port may be held by its own orphans, which opening it ends. A new one isn't made in vain.
    if folder.kind() is None:
        address.check_free()
    with folder.opened(kind):
        address.check_free()
        if kind is Kind.REGISTER and not os.environ.get("DATABASE_URL"):
            _check_database_is_kept(folder)
        with connected(folder, kind, database_url=os.environ.get("DATABASE_URL", ""), broker_url=broker_url) as backend:
            external.check_database(kind)
            schema.migrate(kind)
            yield backend


def _check_database_is_kept(folder: DataFolder) -> None:
    """An empty register must not take the place of the one that was served here."""
    if (folder.logs / "web.log").exists() and not folder.database.exists():
        cause = _("a register was served from it, but it has no database. Set DATABASE_URL, or restore a backup.")
        raise folder.unusable(cause)


def start(backend: Backend, address: Address, *, workers: int) -> None:
    """Start the worker, beat and the web server side by side, and return once `/healthz` answers 200."""
    children = backend.folder.children
    variables = backend.environment() | {"ALLOWED_HOSTS": address.allowed_hosts()}
    pulse.forget(backend.broker_url, *pulse.PARTS)
    address.check_free()
    children.start(programs.worker(variables, concurrency=workers))
    children.start(programs.beat(variables))
    web = children.start(programs.web(variables, host=address.ip, port=address.port))
    attaching.publish(backend)

    def is_up() -> bool:
        for child in children.running:
            if not child.is_running():
                raise child.failure()
        # The pulses come first, so that a usual start logs no 503.
        return all(pulse.read(backend.broker_url).values()) and address.is_healthy()

    if not wait_until(is_up, START_SECONDS):
        raise Refused(_("Mingce didn't come up in time. See the logs in %(logs)s.") % {"logs": web.log.parent})


def _wait_for_room(folder: DataFolder, report: Callable[[str], None]) -> None:
    """On a full disk a part would only die again, until everything is stopped."""
    if not has_room(folder.path):
        report(
            _("The disk of %(path)s is full. What has stopped is started once there is room.") % {"path": folder.path}
        )
        wait_until(lambda: has_room(folder.path), math.inf)


def keep_running(backend: Backend, report: Callable[[str], None]) -> NoReturn:
    """Start again whatever dies, until a signal comes or one part keeps dying."""
    children = backend.folder.children
    deaths: defaultdict[str, list[float]] = defaultdict(list)
    excused_until = 0.0
    while True:
        time.sleep(0.5)
        for child in [child for child in children.running if not child.is_running()]:
            _wait_for_room(backend.folder, report)
            name, now = child.program.name, time.monotonic()
            deaths[name] = [then for then in deaths[name] if now - then < 60]
            if child.program.is_store:
                excused_until = now + EXCUSED_SECONDS
            if child.program.is_store or now >= excused_until:
                deaths[name].append(now)
            if len(deaths[name]) > RESTARTS_A_MINUTE:
                raise child.failure()
            report(
                _("The %(name)s process stopped and is being started again (see %(log)s).")
                % {"name": name, "log": child.log}
            )
            children.stop([child])
            if name in pulse.PARTS:
                pulse.forget(backend.broker_url, name)
            children.start(child.program)
