"""`gunicorn --config python:riskweb.gunicorn`. Flags on that line override these."""

import os

wsgi_app = "riskweb.wsgi"
bind = "0.0.0.0:8000"
workers = int(os.environ.get("WEB_CONCURRENCY") or 2)
threads = 4
# Longer than proxies keep an idle connection, or a request could meet one that is just closing.
keepalive = 75
# Its own lines then go through the handler that the settings describe.
preload_app = True
control_socket_disable = True
