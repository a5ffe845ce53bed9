"""`riskweb worker`: run background jobs, one at a time, and send mail and webhooks."""

import os
import sys
import threading
from functools import partial
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from riskweb.celery import app
from riskweb.jobs.watch import watch
from riskweb.notices.courier import keep_delivering


class Command(BaseCommand):
    help = "Run a Celery worker that takes one job at a time. Start several for more."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--until-stdin-closes", action="store_true", help="end with the parent process"
        )
        parser.add_argument("--no-sweep", action="store_true", help="leave that to a scheduler")
        parser.add_argument("--alive-file", type=Path, help="touched while all is well")

    def handle(
        self, *, until_stdin_closes: bool, no_sweep: bool, alive_file: Path | None, **options: Any
    ) -> None:
        if hasattr(os, "nice"):
            os.nice(10)  # Where it shares processors with the web server, pages come first.
        watch_jobs = partial(watch, sweeps=not no_sweep, alive_file=alive_file)
        threading.Thread(target=watch_jobs, daemon=True).start()
        threading.Thread(target=keep_delivering, daemon=True).start()
        if until_stdin_closes:
            threading.Thread(target=_exit_with_parent, daemon=True).start()
        app.worker_main(
            ["--quiet", "worker", "--pool=solo", "--without-mingle", "--without-gossip",
             "--without-heartbeat"]
        )  # fmt: skip


def _exit_with_parent() -> None:
    """End this process once standard input closes, as it does when the parent process ends."""
    os.read(sys.stdin.fileno(), 1)
    # A job in hand is rolled back, and the next worker takes it up again.
    os._exit(0)
