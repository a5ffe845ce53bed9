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
    """Sweep for ever if `sweeps`, and touch `alive_file` each time the database has answered."""
    while True:
        try:
            Job.objects.exists()
            if sweeps:
                services.sweep()
                for start_if_due in services.SCHEDULED:
                    start_if_due()
            if alive_file:
                alive_file.touch()
        except Exception:
            logger.exception("The sweep for stale jobs failed")
            connection.close()
        time.sleep(settings.JOB_SILENCE_SECONDS / 6)
