"""The promises of start-up, kept by real processes."""

import re
import signal
import socket
import stat

import psutil
import pytest

from mingce.services import account
from mingce.services.processes import is_alive, wait_until
from tests.mingce.servers import Server, deploy_check, free_port, mingce, refusal

ALL_UP = {"database": True, "broker": True, "worker": True, "beat": True}


@pytest.fixture
def start(data_folder):
    servers = []

    def start(*arguments, folder=data_folder, **options):
        servers.append(Server(folder, *arguments, **options))
        return servers[-1]

    yield start
    for server in servers:
        if server.process.poll() is None:
            server.stop(signal.SIGTERM)


def test_a_register_is_started_killed_recovered_and_stopped(start, data_folder):
    # Too long for a socket's path, and awkward in a URL or a shell.
    folder = data_folder / "基金 名册 50%'s" / ("long" * 20)
    first = start(folder=folder).wait_until_ready()
    assert first.health() == (200, ALL_UP)
    assert deploy_check(first.part("granian").environ()) == "System check identified no issues (5 silenced)."
    setup_path = re.search(rf"administrator at http://127.0.0.1:{first.port}(\S+)", first.output)[1]
    assert first.get(setup_path)[0] == 200
    listening = {c.laddr for p in first.descendants() for c in p.net_connections() if c.status == psutil.CONN_LISTEN}
    assert listening == {("127.0.0.1", first.port)}
    secret_key = (folder / "secret-key").read_text()
    assert len(secret_key) >= 50
    assert stat.S_IMODE((folder / "secret-key").stat().st_mode) == 0o600

    assert "in use by another Mingce" in refusal(mingce("serve", "--data", folder, "--port", free_port()))
    assert "holds a real register" in refusal(mingce("demo", "--data", folder, "--port", free_port()))
    assert mingce("verify", "--data", folder).returncode == 0
    assert first.health() == (200, ALL_UP)

    first_sockets = (folder / "sockets").resolve()
    _, orphans = first.stop(signal.SIGKILL)
    second = start(folder=folder, port=first.port).wait_until_ready()
    assert len(orphans) >= 5
    assert not any(map(is_alive, orphans))
    assert second.health() == (200, ALL_UP)
    assert (folder / "secret-key").read_text() == secret_key

    second_sockets = (folder / "sockets").resolve()
    assert second.stop(signal.SIGTERM) == (0, [])
    assert not first_sockets.exists()
    assert not second_sockets.exists()
    assert mingce("verify", "--data", folder).returncode == 0


def test_a_dead_part_shows_in_the_health_check_and_is_started_again(start):
    server = start().wait_until_ready()
    server.process.send_signal(signal.SIGSTOP)
    try:
        for part in [server.part(word) for word in ("bin/postgres", "valkey-server", " worker ")]:
            part.kill()
        assert wait_until(lambda: server.health() == (503, dict.fromkeys(ALL_UP, False)), 10)
    finally:
        server.process.send_signal(signal.SIGCONT)

    assert server.becomes(200)
    assert server.stop(signal.SIGINT) == (0, [])


def test_a_signal_during_the_first_start_leaves_nothing_running(start, data_folder):
    server = start()
    assert wait_until((data_folder / "database.new" / "PG_VERSION").exists, 30)

    assert server.stop(signal.SIGTERM) == (0, [])
    assert not [p for p in psutil.process_iter(["cwd"]) if str(data_folder) in (p.info["cwd"] or "")]


def test_external_services_replace_the_embedded_ones(start, data_folder, test_backend):
    urls = {"DATABASE_URL": test_backend.database_url, "BROKER_URL": test_backend.broker_url}
    server = start(**urls).wait_until_ready()

    assert server.health() == (200, ALL_UP)
    assert not {process.name() for process in server.descendants()} & {"postgres", "valkey-server"}
    assert not (data_folder / "database").exists()
    demo = mingce("demo", "--data", data_folder.with_name("demo"), "--port", free_port(), **urls)
    assert refusal(demo).startswith("The database holds a real register")

    server.stop(signal.SIGTERM)
    assert "Set DATABASE_URL" in refusal(mingce("serve", "--data", data_folder, "--port", free_port()))
    assert not (data_folder / "database").exists()


def test_a_taken_port_is_refused_before_anything_is_made(data_folder):
    # Shared in the way that the web server shares its own.
    with socket.create_server(("127.0.0.1", 0), reuse_port=True) as listener:
        port = listener.getsockname()[1]
        line = refusal(mingce("serve", "--data", data_folder, "--port", port))
    assert line == f"Port {port} is already in use. Choose another with --port."
    assert not data_folder.exists()


def test_a_refusal_is_in_chinese_under_a_chinese_locale(data_folder):
    data_folder.touch()
    line = refusal(mingce("serve", "--data", data_folder, "--port", free_port(), LC_ALL="zh_CN.UTF-8"))
    assert line == f"无法使用数据目录 {data_folder}：它是一个文件。"


@pytest.mark.skipif(not account.is_root(), reason="only root runs PostgreSQL as another user")
def test_a_folder_that_the_database_user_cannot_reach_is_refused(data_folder):
    data_folder.mkdir(mode=0o700)
    line = refusal(mingce("serve", "--data", data_folder / "inner", "--port", free_port()))
    assert f"“nobody”, who may not enter {data_folder}." in line
    assert stat.S_IMODE(data_folder.stat().st_mode) == 0o700
    assert not list(data_folder.iterdir())


@pytest.mark.parametrize(
    ("variable", "value", "expected"),
    [
        ("DATABASE_URL", "sqlite:///register.db", "DATABASE_URL must look like"),
        ("DATABASE_URL", "postgresql:///mingce?host={folder}", "The database can't be reached"),
        ("BROKER_URL", "nonsense", "BROKER_URL must look like"),
        ("BROKER_URL", "redis+socket://{folder}/absent", "The broker can't be reached"),
        ("SECRET_KEY", "change-me", "SECRET_KEY must have at least 50"),
        ("MINGCE_API_RATE_STAFF", "many", "MINGCE_API_RATE_STAFF must be a whole number"),
    ],
)
def test_a_bad_external_service_or_setting_is_refused(data_folder, variable, value, expected):
    variables = {variable: value.format(folder=data_folder)}
    assert refusal(mingce("serve", "--data", data_folder, "--port", free_port(), **variables)).startswith(expected)


def test_a_command_does_not_create_a_register(data_folder):
    assert "holds no register" in refusal(mingce("verify", "--data", data_folder))
    assert not data_folder.exists()
