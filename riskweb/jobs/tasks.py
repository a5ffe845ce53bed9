"""The worker's side: one Celery task, and a sweep for jobs that were left behind."""

import logging
import threading
import time
from typing import Any

from celery.signals import worker_ready
from django.db import connection

from riskweb.celery import app
from riskweb.jobs import services

SWEEP_SECONDS = 5
logger = logging.getLogger(__name__)


@app.task(name="riskweb.perform")
def perform(job_id: int) -> None:
    services.perform(job_id)


@worker_ready.connect
def start_sweeping(**signal: Any) -> None:
    threading.Thread(target=_sweep_forever, daemon=True).start()


def _sweep_forever() -> None:
    while True:
        try:
            services.sweep()
            for check in services.SCHEDULED:
                check()
        except Exception:
            logger.exception("The sweep for stale jobs failed")
            connection.close()
        time.sleep(SWEEP_SECONDS)
