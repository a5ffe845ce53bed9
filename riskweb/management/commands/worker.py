import os
import sys
import threading
from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from riskweb.celery import app


class Command(BaseCommand):
    help = "Run a Celery worker that takes one job at a time. Start several for more."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--until-stdin-closes", action="store_true", help="end with the parent process"
        )

    def handle(self, *, until_stdin_closes: bool, **options: Any) -> None:
        if until_stdin_closes:
            threading.Thread(target=_exit_with_parent, daemon=True).start()
        app.worker_main(
            ["--quiet", "worker", "--pool=solo", "--without-mingle", "--without-gossip",
             "--without-heartbeat"]
        )  # fmt: skip


def _exit_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    # A job in hand is rolled back, and the next worker takes it up again.
    os._exit(0)
