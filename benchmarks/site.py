"""The real web server, on a register of the benchmark."""

import socket
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from http.client import HTTPConnection

from mingce.services import Backend, programs

HOST = "127.0.0.1"
APPLICATION = "mingce.wsgi:application"


@contextmanager
def web_server(backend: Backend, application: str = APPLICATION) -> Iterator[int]:
    """Gives its port, once it answers."""
    with socket.create_server((HOST, 0)) as listener:
        port = listener.getsockname()[1]
    program, children = programs.web(backend.environment(), host=HOST, port=port), backend.folder.children
    command = [application if word == APPLICATION else word for word in program.command]
    server = children.start(replace(program, command=command))
    try:
        children.wait_for(server, lambda: _answers(port))
        yield port
    finally:
        children.stop([server])


def _answers(port: int) -> bool:
    try:
        with closing(HTTPConnection(HOST, port, timeout=60)) as connection:
            connection.request("GET", "/sign-in/")
            return connection.getresponse().status == 200
    except OSError:
        return False
