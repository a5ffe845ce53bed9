"""Log lines that say which request or job they belong to."""

import json
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, datetime
from typing import Any

context: ContextVar[dict[str, Any]] = ContextVar("log context")


@contextmanager
def log_context(**fields: Any) -> Iterator[None]:
    """Add these fields, in place of any outer ones, to each JSON line logged inside the block."""
    token = context.set(fields)
    try:
        yield
    finally:
        context.reset(token)


class JsonLines(logging.Formatter):
    """A formatter that writes each record as one line of JSON.

    A caller adds to the line with `extra={"fields": {...}}`.
    """

    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": record.getMessage(),
            **context.get({}),
            **getattr(record, "fields", {}),
        }
        if record.exc_info:
            line["exception"] = self.formatException(record.exc_info)
        return json.dumps(line, default=str)
