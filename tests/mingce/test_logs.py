import json
import logging

from mingce import logs
from tests.mingce.servers import mingce, refusal


def test_a_record_is_one_line_of_json_with_only_the_known_fields(monkeypatch, capsys):
    monkeypatch.setenv("MINGCE_LOG_FORMAT", "json")
    logger = logging.Logger("registry.example")
    logger.addHandler(logs.handler())
    try:
        raise ValueError("first\nsecond")
    except ValueError:
        logger.exception("名册 %s", 'a "b"\n\u2028c', extra={"run": 7, "data": {"args": "a task's arguments"}})

    [line] = capsys.readouterr().err.splitlines()
    entry = json.loads(line)
    assert set(entry) == {"time", "level", "logger", "pid", "message", "run", "exception"}
    assert (entry["level"], entry["message"], entry["run"]) == ("error", '名册 a "b"\n\u2028c', 7)
    assert entry["exception"].endswith("ValueError: first\nsecond")


def test_an_unknown_format_is_refused():
    assert refusal(mingce("verify", MINGCE_LOG_FORMAT="xml")) == "MINGCE_LOG_FORMAT must be one of: text, json."
