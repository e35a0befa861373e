"""Mingce as a user gets it, away from the checkout, and what such a copy must be able to do."""

import json
import re
import shutil
import subprocess
import sys
import sysconfig
import venv
from dataclasses import dataclass, field
from pathlib import Path

from tests.books import BOOKS, differences
from tests.mingce.servers import Server, environment, http_session

ROOT = Path(__file__).parents[2]
PACKAGES = ("mingce", "web", "custody", "registry", "funds", "core")


@dataclass
class Installation:
    """Its commands run in `home`, which holds its virtual environment, and as `user` if one is given."""

    home: Path
    user: dict = field(default_factory=dict)

    @property
    def bin(self):
        return self.home / "venv" / "bin"

    def _options(self, **variables):
        variables = environment(HOME=str(self.home), **variables)
        foreign = ("PYTHON", "XDG_", "DJANGO_")
        return {"cwd": self.home, "env": {k: v for k, v in variables.items() if not k.startswith(foreign)}, **self.user}

    def run(self, *command, **variables):
        done = subprocess.run(command, capture_output=True, text=True, timeout=1800, **self._options(**variables))
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def demo(self, folder):
        return Server(folder, command="demo", program=[self.bin / "mingce"], process_options=self._options())


def build_wheel(folder):
    command = [sys.executable, "-m", "hatchling", "build", "--target=wheel", f"--directory={folder}"]
    subprocess.run(command, cwd=ROOT, check=True)
    [wheel] = folder.glob("*.whl")
    return wheel


def install_wheel(home):
    """Quick and offline: the dependencies are this environment's."""
    venv.create(home / "venv", symlinks=True)
    installation = Installation(home)
    # A folder named in a .pth file has its own .pth files ignored, and so the one that leads to the checkout.
    [packages] = home.glob("venv/lib/*/site-packages")
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    installation.run(installation.bin / "python", "-m", "installer", "--no-compile-bytecode", build_wheel(home))
    return installation


def check_imports(installation):
    script = f"import json, sys; print(json.dumps([sys.path, [__import__(name).__file__ for name in {PACKAGES}]]))"
    search_path, files = json.loads(installation.run(installation.bin / "python", "-c", script))
    assert str(ROOT) not in search_path
    assert all(Path(file).is_relative_to(installation.home) for file in files), files


def check_replay(installation):
    shutil.copytree(BOOKS / "prospectus", installation.home / "我的 账本")
    said = installation.run(installation.bin / "mingce", "replay", "我的 账本", "--out", "结果", LC_ALL="zh_CN.UTF-8")
    assert "已清算" in said
    assert differences(BOOKS / "prospectus" / "expected", installation.home / "结果") == []


def check_pages(demo):
    """A template in Chinese, the static files that pages name, and a PDF with its layout and font."""
    site, http = f"http://127.0.0.1:{demo.port}", http_session()

    def get(path):
        response = http.get(site + path)
        assert response.status_code == 200, path
        return response

    assert "忘记密码" in get("/sign-in/").text
    pages = "".join(get(path).text for path in ("/", "/funds/015008/", "/api/v1/"))
    assets = set(re.findall(r'(?:href|src)="(/[^"]+\.(?:css|js|svg))\b', pages))
    assert {Path(asset).suffix for asset in assets} >= {".css", ".js"}
    assert all(get(asset).content for asset in assets)
    http.post(f"{site}/demo/sign-in/investor/", {"csrfmiddlewaretoken": http.cookies["mingce_csrf"]}).raise_for_status()
    assert get("/portal/statements/account-confirmation.pdf").content.startswith(b"%PDF")
