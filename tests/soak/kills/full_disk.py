"""A whole installation on a small disk of its own, which fills up during intake and before a run.

`make soak-full-disk` runs it, if it may mount a tmpfs. Plain `pytest` doesn't collect it.
"""

from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import Error, connection

from core import clock
from core.db import execute
from mingce.services.processes import wait_until
from registry.registrar import close_intake
from tests.faults.disks import filled, small_disk
from tests.soak.kills import distributors
from tests.soak.kills.business import business_of
from tests.soak.kills.installation import PATIENCE_SECONDS, installation, patiently
from tests.soak.kills.lane import Killer, compared_register, work_day
from tests.soak.kills.watching import look


def exhaust_the_log():
    """PostgreSQL stops when it can't begin another file of its log, and can't start again without room."""
    with pytest.raises(Error):
        for _file in range(1000):
            execute("SELECT pg_logical_emit_message(true, 'soak', ''); SELECT pg_switch_wal()")
    connection.close()


def test_days_end_as_undisturbed_ones_though_the_disk_of_everything_fills_up(data_folder, django_db_blocker):
    disk = data_folder.parent
    with small_disk(disk, 500) as is_mounted, django_db_blocker.unblock():
        if not is_mounted:
            pytest.skip("This user may not mount a tmpfs")
        with installation(data_folder) as running, compared_register(running) as (office, days):
            secret, watcher, port = distributors.api_key(), Killer(running, []), running.server.port

            # Intake meets the full disk, and then the database stops altogether.
            days.append(day := business_of("full", office.day))
            with filled(disk, room=0):
                status, answer = distributors.post_batch(port, secret, day.batches[0])
                assert status == 500 and "disk is full" in answer, answer
                exhaust_the_log()
                with ThreadPoolExecutor(1) as thread:
                    told = thread.submit(next, (line for line in running.server.process.stdout if "is full" in line))
                    try:
                        assert "started once there is room" in told.result(PATIENCE_SECONDS)
                    except TimeoutError:
                        running.server.process.terminate()
                        raise
                status, page = running.server.get("/", Cookie="mingce_language=en")
                assert status == 507 and b"A disk is full" in page
            work_day(office, secret, watcher, day)

            # The run meets it. So does the broker, which then takes no task.
            days.append(day := business_of("full", office.day))
            office.price(nav=day.nav)
            distributors.drop_files(running.exchange, day)
            distributors.send_batches(port, secret, day)
            watcher.watch(day, lambda sight: sight.file == "taken")
            close_intake(day.date, clock.now())
            with filled(disk, room=0):
                assert not wait_until(lambda: patiently(look, day.date).is_delivered, 15)
            watcher.watch(day, lambda sight: sight.is_delivered)
