"""The guide's examples, run as they are printed, with real curl."""

import hashlib
import json
import os
import re
import subprocess
from datetime import date
from pathlib import Path

from custody.settlement.gathering import settle_runs
from registry.exchange import codec
from registry.exchange.dispatching import send_owed
from registry.models import Registrar
from tests.web.api.clients import distributor_client

GUIDE = Path(__file__).parents[3] / "docs/distributors/api.md"
EXAMPLE = re.compile(r"```sh\n(.*?)```\n(?:```json\n(.*?)```)?", re.DOTALL)


def shows(answer, printed):
    """Whether what the guide prints is a shortened form of the answer."""
    if isinstance(printed, dict):
        return all(name in answer and shows(answer[name], part) for name, part in printed.items())
    if isinstance(printed, list) and printed:
        return all(any(shows(each, part) for each in answer) for part in printed)
    return answer == printed


def write_empty_day(folder):
    envelope = codec.Envelope(21, "301", "98", date(2025, 6, 10))
    with (folder / str(envelope.data_name("03"))).open("wb") as stream:
        codec.write_data(stream, envelope, "03", [])
    (folder / str(envelope.index_name())).write_bytes(codec.index_bytes(envelope, [envelope.data_name("03")]))


def test_every_example_gives_the_answer_that_is_printed(live_server, broker, register, tmp_path):
    Registrar.objects.update(code="98")
    write_empty_day(tmp_path)
    shell = {
        "PATH": os.environ["PATH"],
        "API": f"{live_server.url}/api/v1/distributor",
        "KEY": distributor_client("301").secret,
    }
    examples = EXAMPLE.findall(GUIDE.read_text())
    assert len(examples) == GUIDE.read_text().count("curl ")
    for command, printed in examples:
        if "/confirmations/" in command:
            register.clear(nav="1.25")
            send_owed("301")
            settle_runs()
        done = subprocess.run(["sh", "-c", command], env=shell, cwd=tmp_path, capture_output=True, check=True)
        if printed:
            answer = json.loads(done.stdout)
            assert shows(answer, json.loads(printed)), (command, answer)
        if "direction=out" in command:
            [file] = answer["results"]
            shell["FILE"] = str(file["id"])
    content = (tmp_path / file["name"]).read_bytes()
    assert hashlib.sha256(content).hexdigest() == file["sha256"]
    assert b"A0001" in content
