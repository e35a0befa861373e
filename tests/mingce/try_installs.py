"""`make try-installs`: pip fetches every dependency into a clean environment, so plain `pytest` leaves this out.

It all happens as an ordinary user, in a folder with a space and Chinese in its name. The git URL gives the last commit.
"""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from mingce.services import account
from tests.mingce import installed
from tests.mingce.servers import reachable_folder


def reachable_python():
    """Root's own Python may be in a folder that no other user can enter."""
    own = Path(sys.executable).resolve()
    return shutil.which("python3", path=os.defpath) if account.closed_folder(own.parent) else own


def wheel_in(home):
    return installed.build_wheel(home)


def git_url_in(home):
    subprocess.run(["git", "clone", "-q", "--bare", "--no-hardlinks", installed.ROOT, home / "mingce.git"], check=True)
    return f"git+{(home / 'mingce.git').as_uri()}"


@pytest.mark.parametrize("source_in", [wheel_in, git_url_in])
def test_a_clean_installation_replays_a_book_and_runs_the_demo(source_in):
    with reachable_folder() as folder:
        home = folder / "张三 的文件夹"
        home.mkdir(parents=True)
        source = source_in(home)
        user = account.as_database_user()
        if user:
            subprocess.run(["chown", "-R", f"{user['user']}:{user['group']}", home], check=True)
        installation = installed.Installation(home, user)
        installation.run(reachable_python(), "-m", "venv", "venv")
        installation.run(installation.bin / "python", "-m", "pip", "install", "--no-cache-dir", source)

        # As when someone else has installed it.
        installation.run("chmod", "-R", "a-w", "venv")
        demo = installation.demo(home / "演示 数据")
        try:
            installed.check_pages(demo.wait_until_ready())
            assert demo.stop(signal.SIGINT) == (0, [])
            installed.check_imports(installation)
            installed.check_replay(installation)
        finally:
            if demo.process.poll() is None:
                demo.stop(signal.SIGTERM)
            installation.run("chmod", "-R", "u+w", "venv")
