"""Merges each area's Chinese catalogue into the one file that Django reads. It needs neither Django nor gettext."""

import atexit
import hashlib
import shutil
import tempfile
from pathlib import Path

import polib

from core.files import write_whole

_PACKAGE_DIR = Path(__file__).resolve().parent
# A wheel carries the catalogues inside the package; a checkout has them beside it.
LOCALE_DIR = _PACKAGE_DIR / "locale" if (_PACKAGE_DIR / "locale").is_dir() else _PACKAGE_DIR.parent / "locale"
COMPILED = Path("zh_Hans/LC_MESSAGES/django.mo")


def catalogues(locale_dir: Path = LOCALE_DIR) -> list[Path]:
    return sorted((locale_dir / "zh_Hans").glob("*.po"))


def compile_translations(locale_dir: Path = LOCALE_DIR) -> Path:
    """Bring the compiled file up to date, and return the folder for `LOCALE_PATHS`.

    Where the installation can't be written to, that is a private folder which lasts as long as this process.
    """
    sources = [path.read_text(encoding="utf-8") for path in catalogues(locale_dir)]
    # Contents decide what is stale: file times miss a deleted catalogue, and installers reset them.
    digest = hashlib.sha256("\0".join(sources).encode()).hexdigest()
    if _was_compiled_from(locale_dir / COMPILED, digest):
        return locale_dir
    compiled = _merge(sources, digest)
    try:
        _replace(locale_dir / COMPILED, compiled)
    except OSError:
        locale_dir = Path(tempfile.mkdtemp(prefix="mingce-locale-"))
        atexit.register(shutil.rmtree, locale_dir, ignore_errors=True)
        _replace(locale_dir / COMPILED, compiled)
    return locale_dir


def _was_compiled_from(target: Path, digest: str) -> bool:
    try:
        return digest.encode() in target.read_bytes()
    except OSError:
        return False


def _merge(sources: list[str], digest: str) -> bytes:
    merged = polib.POFile()
    merged.metadata = {
        "Content-Type": "text/plain; charset=UTF-8",
        "Plural-Forms": "nplurals=1; plural=0;",
        "X-Source-Digest": digest,
    }
    entries = {(entry.msgctxt, entry.msgid): entry for text in sources for entry in polib.pofile(text)}
    merged.extend(entries.values())
    return merged.to_binary()


def _replace(target: Path, content: bytes) -> None:
    """Processes start side by side, and none may read a half-written file."""
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=target.parent) as folder:
        draft = Path(folder) / target.name
        write_whole(draft, [content])
        draft.replace(target)
