"""The worker's one Celery task."""

from django.db import close_old_connections

from riskweb.celery import app
from riskweb.jobs import services


@app.task(name="riskweb.perform")
def perform(job_id: int) -> None:
    close_old_connections()
    services.run_urgent_jobs_then(job_id)
