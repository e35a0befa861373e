"""Install a lock file and Mingce itself into .venv, with only the standard library to start from."""

import ast
import os
import subprocess
import sys
import venv
from importlib.util import find_spec
from pathlib import Path

UV = "uv==0.13.15"
VENV = Path(".venv")
PYTHON = str(VENV / "bin" / "python")
# uv doesn't read pip's configuration, in which many people name a mirror.
PIP_TO_UV = {
    "index-url": "UV_DEFAULT_INDEX",
    "extra-index-url": "UV_EXTRA_INDEX_URL",
    "trusted-host": "UV_INSECURE_HOST",
    "cert": "SSL_CERT_FILE",
    "proxy": "ALL_PROXY",
}


def succeeds(*command: str, environment: dict[str, str] | None = None) -> bool:
    return subprocess.run(command, env=environment, check=False).returncode == 0


def find_pip() -> list[str]:
    """Make the environment, and return the command of a pip that installs into it."""
    has_own_pip = find_spec("ensurepip") is not None  # Debian packages it separately.
    if not (VENV / "bin" / "pip").exists() or not Path(PYTHON).exists():
        venv.create(VENV, symlinks=True, with_pip=has_own_pip)
    if (VENV / "bin" / "pip").exists():
        return [PYTHON, "-m", "pip"]
    if find_spec("pip") is None:
        sys.exit("This Python has no pip. On Debian or Ubuntu, run: apt install python3-venv")
    return [sys.executable, "-m", "pip", "--python", PYTHON]


def pip_settings(pip: list[str]) -> dict[str, str]:
    listing = subprocess.run([*pip, "config", "list"], capture_output=True, text=True, check=False).stdout
    found = dict(line.split("=", 1) for line in listing.splitlines() if "=" in line)
    return {
        key.removeprefix(section): ast.literal_eval(value)
        for section in ("global.", "install.", ":env:.")
        for key, value in found.items()
        if key.startswith(section)
    }


def install_with_uv(pip: list[str], packages: list[str]) -> bool:
    settings = pip_settings(pip)
    if "no-index" in settings or not succeeds(*pip, "install", "--quiet", "--no-cache-dir", UV):
        return False
    environment = {name: " ".join(settings[key].split()) for key, name in PIP_TO_UV.items() if settings.get(key)}
    # Every version is pinned, and pip too takes it from whichever index has it.
    # Without a cache, nothing is written outside the checkout.
    options = ["--python", PYTHON, "--index-strategy=unsafe-first-match", "--compile-bytecode", "--no-cache"]
    options += [f"--find-links={place}" for place in settings.get("find-links", "").split()]
    uv = str(VENV / "bin" / "uv")
    return succeeds(uv, "pip", "install", "--quiet", *options, *packages, environment=environment | dict(os.environ))


def main(lock_file: str) -> None:
    print(f"Installing {lock_file} into {VENV}", flush=True)
    pip = find_pip()
    packages = ["--no-deps", "-r", lock_file, "--editable", "."]
    if not install_with_uv(pip, packages) and not succeeds(*pip, "install", "--no-cache-dir", *packages):
        sys.exit("The installation failed.")


if __name__ == "__main__":
    main(sys.argv[1])
