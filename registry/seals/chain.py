"""The chain of seals, and its head: the one line that vouches for all that was posted before it."""

import re
from collections.abc import Mapping
from hashlib import sha256

from django.utils.translation import gettext as _

from core.problems import Refused
from registry.models import Seal

BEFORE_THE_FIRST = "0" * 64


def append(posting_id: int, version: int, digests: Mapping[str, str]) -> None:
    """The caller holds the register's lock."""
    last = Seal.objects.order_by("number").last()
    number, previous = (last.number + 1, last.hash) if last else (1, BEFORE_THE_FIRST)
    hashed = hash_of(version, number, posting_id, previous, digests)
    Seal.objects.create(number=number, posting_id=posting_id, version=version, digests=digests, hash=hashed)


def hash_of(version: int, number: int, posting_id: int, previous: str, digests: Mapping[str, str]) -> str:
    lines = [f"mingce seal {version}", f"number {number}", f"posting {posting_id}", f"previous {previous}"]
    lines += [f"{table} {digest}" for table, digest in sorted(digests.items())]
    return sha256("".join(f"{line}\n" for line in lines).encode()).hexdigest()


def head() -> str:
    """The last seal as NUMBER:HASH, or nothing before the first posting."""
    return str(Seal.objects.order_by("number").last() or "")


def parse_head(text: str) -> tuple[int, str]:
    if not (match := re.fullmatch(r"([0-9]{1,18}):([0-9a-f]{64})", text.strip().lower())):
        raise Refused(_("A head is a seal’s number, a colon and 64 hexadecimal digits, as “mingce verify” prints it."))
    return int(match[1]), match[2]
