"""A file between its upload and its import. It lies in a short session of its own, which other pages don't load."""

import hashlib
from base64 import b64decode, b64encode
from dataclasses import dataclass
from secrets import token_hex

from django.contrib.sessions.backends.db import SessionStore
from django.http import HttpRequest

from funds.files import Content

KEY = "held_history"
SECONDS_HELD = 3600


@dataclass(frozen=True)
class HeldFile:
    name: str
    content: Content
    data: bytes

    @property
    def sha256(self) -> str:
        return hashlib.sha256(self.data).hexdigest()


def hold(request: HttpRequest, file: HeldFile) -> str:
    """Keep the file in place of this sign-in's last, and give the token for its address."""
    let_go(request)
    SessionStore.clear_expired()
    store, token = SessionStore(), token_hex(8)
    store.update({"name": file.name, "content": file.content.value, "data": b64encode(file.data).decode()})
    store.set_expiry(SECONDS_HELD)
    store.create()
    request.session[KEY] = {token: store.session_key}
    return token


def held(request: HttpRequest, token: str) -> HeldFile | None:
    store = SessionStore(request.session.get(KEY, {}).get(token))
    return HeldFile(store["name"], Content(store["content"]), b64decode(store["data"])) if "data" in store else None


def let_go(request: HttpRequest) -> None:
    for key in request.session.pop(KEY, {}).values():
        SessionStore(key).delete()
