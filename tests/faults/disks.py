"""A disk that is really full: a small tmpfs where this user may mount one, and else a limit on the size of files."""

import os
import resource
import subprocess
from contextlib import contextmanager, suppress

# A file can be begun, so that what fails is a write half-way through.
ROOM_LEFT = 4096


@contextmanager
def small_disk(folder, megabytes):
    """Gives whether it could be mounted."""
    command = ["mount", "-t", "tmpfs", "-o", f"size={megabytes}m,mode=755", "tmpfs", str(folder)]
    may_mount = os.geteuid() == 0 and not os.environ.get("MINGCE_TEST_WITHOUT_MOUNTS")
    is_mounted = may_mount and subprocess.run(command, capture_output=True).returncode == 0
    try:
        yield is_mounted
    finally:
        if is_mounted:
            subprocess.run(["umount", "--lazy", str(folder)], check=True)


@contextmanager
def filled(folder, room=ROOM_LEFT):
    assert os.path.ismount(folder), "Only a disk of the test's own is ever filled"
    filler = folder / "filler"
    with open(filler, "wb", buffering=0) as file:
        with suppress(OSError):
            while True:
                file.write(bytes(2**20))
        file.truncate(max(0, file.tell() - room))
    try:
        yield
    finally:
        filler.unlink()


@contextmanager
def files_limited(room=ROOM_LEFT):
    """In this process and those that it starts. Python ignores SIGXFSZ, so a write fails as on a full disk."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
