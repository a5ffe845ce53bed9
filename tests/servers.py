"""`riskweb serve` as a real process, with a database and Redis keys of its own."""

import os
import re
import signal
import subprocess
import sys
import uuid
from contextlib import closing, contextmanager
from dataclasses import dataclass
from urllib.parse import urlsplit

import psycopg2
import redis

from tests.helpers import ROOT


@dataclass
class Server:
    address: str
    output: str
    process: subprocess.Popen


@contextmanager
def own_environment(folder):
    name = f"riskweb_tests_{uuid.uuid4().hex}"
    environment = {**os.environ, "RISKWEB_HOME": str(folder), "RISKWEB_REDIS_PREFIX": f"{name}:"}
    database, broker = environment.get("DATABASE_URL"), environment.get("REDIS_URL")
    if database:
        _administer(database, f"CREATE DATABASE {name}")
        environment["DATABASE_URL"] = urlsplit(database)._replace(path=f"/{name}").geturl()
    try:
        yield environment
    finally:
        if database:
            _administer(database, f"DROP DATABASE {name} WITH (FORCE)")
        if broker:
            with redis.from_url(broker) as client:
                for key in client.scan_iter(f"{name}:*"):
                    client.delete(key)


def _administer(url, statement):
    with closing(psycopg2.connect(url)) as connection:
        connection.autocommit = True
        connection.cursor().execute(statement)


def riskweb(environment, *arguments, **options):
    command = [sys.executable, "-m", "riskweb", *map(str, arguments)]
    return subprocess.run(
        command, env=environment, cwd=ROOT, capture_output=True, encoding="utf-8", **options
    )


@contextmanager
def serving(environment, *flags, cwd=ROOT):
    command = [sys.executable, "-m", "riskweb", "serve", "--port", "0", *flags]
    with subprocess.Popen(
        command, env=environment, cwd=cwd, stdout=subprocess.PIPE, text=True
    ) as process:
        try:
            output = ""
            while not (running := re.search(r"running at (\S+)/", output)):
                line = process.stdout.readline()
                assert line, f"The server ended before it was ready:\n{output}"
                output += line
            yield Server(running[1], output, process)
        finally:
            process.send_signal(signal.SIGINT)
            try:
                process.wait(30)
            finally:
                process.kill()
