"""The one handler through which every process logs: plain lines, or one JSON object a line."""

import json
import logging
import os
from datetime import UTC, datetime

from core.masking import scrubbed

FORMATS = ("text", "json")
LEVELS = ("debug", "info", "warning", "error")
# Only these are taken from a record's extras. Celery's hold a task's arguments, and Django's the whole request.
FIELDS = ("run", "trade_date", "step", "status_code")


class TextFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return scrubbed(super().format(record))


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "pid": record.process,
            "message": scrubbed(record.getMessage()),
        }
        entry |= {name: getattr(record, name) for name in FIELDS if hasattr(record, name)}
        if traceback := record.exc_text or (record.exc_info and self.formatException(record.exc_info)):
            entry["exception"] = scrubbed(traceback)
        # Escaped to ASCII, a line stays one line for readers that also break at Unicode's separators.
        return json.dumps(entry, default=str)


def handler() -> logging.Handler:
    """Named by the LOGGING setting, and by `services/web_logging.json` for the web server's own process."""
    logging.captureWarnings(True)  # Else a library's warning would come as bare lines.
    stderr = logging.StreamHandler()
    is_json = os.environ.get("MINGCE_LOG_FORMAT", "").lower() == "json"
    text = TextFormatter("%(asctime)s %(levelname)s %(name)s %(message)s")
    stderr.setFormatter(JsonFormatter() if is_json else text)
    return stderr


def level() -> str:
    """How much Mingce's own code logs. `mingce` refuses an unknown level, once it has a language to do it in."""
    chosen = os.environ.get("MINGCE_LOG_LEVEL", "").lower()
    return chosen.upper() if chosen in LEVELS else "WARNING"
