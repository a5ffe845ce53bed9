"""`gunicorn --config python:riskweb.gunicorn`. Flags on that line override these."""

import os
import shutil
import tempfile
from typing import Any

wsgi_app = "riskweb.wsgi"
bind = "0.0.0.0:8000"
workers = int(os.environ.get("WEB_CONCURRENCY") or 2)
threads = 4
# Longer than proxies keep an idle connection, or a request could meet one that is just closing.
keepalive = 75
# Its own lines then go through the handler that the settings describe.
preload_app = True
control_socket_disable = True


def post_worker_init(worker: Any) -> None:
    from riskweb.web.drawing import warm_up

    warm_up()


# Each process counts its requests in a file here, so that any of them can report for all.
if os.environ.get("RISKWEB_METRICS_TOKEN") and "PROMETHEUS_MULTIPROC_DIR" not in os.environ:
    _counts = os.environ["PROMETHEUS_MULTIPROC_DIR"] = tempfile.mkdtemp(prefix="riskweb-metrics-")

    def on_exit(server: Any) -> None:
        shutil.rmtree(_counts, ignore_errors=True)
