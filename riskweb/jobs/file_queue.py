"""The embedded set-up's broker: kombu's folder of files, with messages that appear whole.

kombu writes a message under its final name, and a worker that reads it still empty crashes.
"""

import time
import uuid
from pathlib import Path
from typing import Any

from kombu.transport import filesystem
from kombu.utils.json import dumps


class Channel(filesystem.Channel):
    # kombu's two base classes name the second argument differently.
    def _put(self, queue: str, message: Any, **options: Any) -> None:  # type: ignore[override]
        stem = f"{round(time.monotonic() * 1000)}_{uuid.uuid4()}"
        # Workers take only files that end in their queue's name.
        draft = Path(self.data_folder_out) / f"{stem}.draft"
        draft.write_text(dumps(message), encoding="utf-8")
        draft.replace(draft.with_name(f"{stem}.{queue}.msg"))


class Transport(filesystem.Transport):
    Channel = Channel
