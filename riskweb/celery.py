import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "riskweb.settings")
app = Celery("riskweb", include=["riskweb.jobs.tasks"])
app.config_from_object("django.conf:settings", namespace="CELERY")
