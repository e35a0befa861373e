"""Where the web server listens."""

import errno
import http.client
import ipaddress
import socket
from dataclasses import dataclass
from typing import Self

import psutil
from django.conf import settings
from django.utils.translation import gettext as _

from core.problems import Refused

IP_FAMILIES = (socket.AF_INET, socket.AF_INET6)


def _in_url(host: str) -> str:
    return f"[{host}]" if ":" in host else host


@dataclass(frozen=True)
class Address:
    host: str
    ip: str
    port: int

    @classmethod
    def resolve(cls, host: str, port: int) -> Self:
        if not 1 <= port <= 65535:
            raise Refused(_("--port must be from 1 to 65535."))
        try:
            found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
        except (OSError, UnicodeError):
            raise Refused(_("--host %(host)s is not a known name or address.") % {"host": host}) from None
        ipv4_first = min(found, key=lambda entry: entry[0] != socket.AF_INET)
        return cls(host, str(ipv4_first[4][0]), port)

    @property
    def is_every_interface(self) -> bool:
        return ipaddress.ip_address(self.ip).is_unspecified

    @property
    def _ip_from_here(self) -> str:
        return {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(self.ip, self.ip)

    @property
    def url(self) -> str:
        return f"http://{_in_url(self._ip_from_here if self.is_every_interface else self.host)}:{self.port}"

    def allowed_hosts(self) -> str:
        """ALLOWED_HOSTS for a web server here: the given names, and those of this address."""
        names = ["localhost", "127.0.0.1", "::1", self.host, self.ip]
        if self.is_every_interface:
            interfaces = [entry for entries in psutil.net_if_addrs().values() for entry in entries]
            names += [socket.gethostname(), *(entry.address for entry in interfaces if entry.family in IP_FAMILIES)]
        return ",".join(dict.fromkeys([*settings.ALLOWED_HOSTS, *map(_in_url, names)]))

    def check_free(self) -> None:
        """The web server can't be left to find out: it would share the port with another one of its kind."""
        try:
            socket.create_server((self.ip, self.port), family=IP_FAMILIES[":" in self.ip]).close()
        except OSError as error:
            if error.errno == errno.EADDRINUSE:
                message = _("Port %(port)s is already in use. Choose another with --port.")
            else:
                message = _("Can't listen on %(host)s, port %(port)s: %(cause)s")
            raise Refused(message % {"host": self.host, "port": self.port, "cause": error.strerror}) from None

    def is_healthy(self) -> bool:
        connection = http.client.HTTPConnection(self._ip_from_here, self.port, timeout=10)
        try:
            connection.request("GET", "/healthz")
            return connection.getresponse().status == 200
        except (OSError, http.client.HTTPException):
            return False
        finally:
            connection.close()
