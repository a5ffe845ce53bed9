"""The loop that finds jobs left behind, starts those that are due, and shows signs of life."""

import logging
import time
from pathlib import Path

from django.conf import settings
from django.db import connection

from riskweb.jobs import services
from riskweb.jobs.models import Job

logger = logging.getLogger(__name__)


def watch(*, sweeps: bool, alive_file: Path | None) -> None:
    """Never returns. `alive_file` is touched each time the database has answered."""
    while True:
        try:
            Job.objects.exists()
            for step in [services.sweep, *services.SCHEDULED] if sweeps else []:
                step()
            if alive_file:
                alive_file.touch()
        except Exception:
            logger.exception("The sweep for stale jobs failed")
            connection.close()
        time.sleep(settings.JOB_SILENCE_SECONDS / 6)
