import os

from celery import Celery, signals

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "riskweb.settings")
app = Celery("riskweb", include=["riskweb.jobs.tasks"])
app.config_from_object("django.conf:settings", namespace="CELERY")
# Having a receiver keeps Celery from replacing the logging that the settings describe.
signals.setup_logging.connect(lambda **signal: None, weak=False)
