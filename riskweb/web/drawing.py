"""Having the renderer's process draw a chart, and starting another if it has died."""

import json
import os
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path

from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy

_LONGEST_DRAWING_SECONDS = 60
_WARM_UP = {"data": {"values": [{"x": "a"}]}, "mark": "text", "encoding": {"text": {"field": "x"}}}


class ChartError(ValidationError):
    """A chart could not be drawn. A job that meets this ends with its message."""

    def __init__(self, cause: str) -> None:
        super().__init__(gettext_lazy("A chart could not be drawn. The log has the cause."))
        self.cause = cause


class _Renderer:
    """This process's renderer, which draws one chart at a time."""

    def __init__(self) -> None:
        self.forget()

    def forget(self) -> None:
        self._lock = threading.Lock()
        self.process: subprocess.Popen[bytes] | None = None

    def draw(self, kind: str, spec_json: str) -> bytes:
        """Return the chart as "svg" or "png", or raise ChartError."""
        with self._lock:
            if self.process is None or self.process.poll() is not None:
                command = [sys.executable, "-P", str(Path(__file__).with_name("renderer.py"))]
                pipe = subprocess.PIPE
                self.process = subprocess.Popen(command, stdin=pipe, stdout=pipe)
            deadline = threading.Timer(_LONGEST_DRAWING_SECONDS, self.process.kill)
            deadline.start()
            try:
                return _exchange(self.process, json.dumps([kind, spec_json]).encode())
            finally:
                deadline.cancel()


def _exchange(process: subprocess.Popen[bytes], request: bytes) -> bytes:
    assert process.stdin and process.stdout
    try:
        process.stdin.write(request + b"\n")
        process.stdin.flush()
        outcome, size = process.stdout.readline().split()
        content = process.stdout.read(int(size))
        if len(content) < int(size):
            raise EOFError
    except (OSError, ValueError, EOFError):
        process.kill()
        raise ChartError(f"The renderer ended with status {process.wait()}") from None
    if outcome != b"ok":
        raise ChartError(content.decode())
    return content


RENDERER = _Renderer()
if hasattr(os, "register_at_fork"):
    # Two processes that shared one renderer would read each other's replies.
    os.register_at_fork(after_in_child=RENDERER.forget)


def warm_up() -> None:
    """Start the renderer in the background, since its first chart takes about a second."""

    def draw() -> None:
        with suppress(ChartError):
            RENDERER.draw("svg", json.dumps(_WARM_UP))

    threading.Thread(target=draw, daemon=True).start()
