"""Debian's PostgreSQL 15 and Redis, on ports and in a folder of their own, set up as an administrator would."""

import os
import shutil
import signal
from pathlib import Path
from typing import NamedTuple

import psycopg
import pytest

from mingce.services import account, valkey
from mingce.services.postgres import ENVIRONMENT
from mingce.services.processes import Program
from tests.mingce.servers import free_port

POSTGRESQL = Path("/usr/lib/postgresql/15/bin")
PASSWORD = "only-for-tests"


class Database(NamedTuple):
    port: int
    sockets: Path

    def administer(self, *statements):
        with psycopg.connect(host=self.sockets, port=self.port, user="postgres", autocommit=True) as connection:
            for statement in statements:
                connection.execute(statement)

    def answers(self):
        try:
            self.administer()
        except psycopg.OperationalError:
            return False
        return True

    def create(self, name, options=""):
        """A database whose owner has no other right. Gives its URL."""
        role = f"CREATE ROLE {name} LOGIN PASSWORD '{PASSWORD}'"
        self.administer(role, f"CREATE DATABASE {name} OWNER {name} {options}")
        return f"postgresql://{name}:{PASSWORD}@127.0.0.1:{self.port}/{name}"


def require_them():
    if not (POSTGRESQL / "postgres").exists() or not shutil.which("redis-server"):
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("It needs Debian's packages postgresql-15 and redis-server")


def start_database(folder):
    as_its_user = {"environment": ENVIRONMENT, "popen_options": account.as_database_user()}
    account.make_database_folder(folder.database)
    # Unlike the embedded one, it doesn't sort text by its bytes.
    options = ["--encoding=UTF8", "--locale=C.UTF-8", "--locale-provider=icu", "--icu-locale=zh-CN", "--no-sync"]
    options += ["--username=postgres", "--auth-local=trust", "--auth-host=scram-sha-256"]
    initdb = folder.children.start(Program("initdb", [POSTGRESQL / "initdb", *options, folder.database], **as_its_user))
    assert initdb.succeeds(), initdb.output()

    database = Database(free_port(), folder.sockets / "database")
    account.make_database_folder(database.sockets)
    command = [POSTGRESQL / "postgres", "-D", folder.database, "-k", database.sockets, "--fsync=off"]
    command += ["-h", "127.0.0.1", "-p", str(database.port), "--timezone=America/New_York"]
    server = Program("database", command, stop_signal=signal.SIGINT, is_store=True, **as_its_user)
    folder.children.wait_for(folder.children.start(server), database.answers)
    return database


def start_broker(folder):
    port = free_port()
    command = [shutil.which("redis-server"), "--bind", "127.0.0.1", "--port", str(port), "--save", ""]
    server = folder.children.start(Program("broker", [*command, "--requirepass", PASSWORD], ENVIRONMENT, is_store=True))
    url = f"redis://:{PASSWORD}@127.0.0.1:{port}/3"
    folder.children.wait_for(server, lambda: valkey.answers(url))
    return url
