"""RiskWeb as real processes, with a database and Redis keys of their own."""

import atexit
import os
import re
import secrets
import shutil
import signal
import socket
import subprocess
import sys
import time
import uuid
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from urllib.parse import urlsplit

import psycopg2
import pytest
import redis
import requests

from tests.helpers import ROOT


@dataclass
class Server:
    address: str
    output: str
    process: subprocess.Popen


@contextmanager
def own_environment(folder, *, migrated=False):
    """With `migrated`, the database starts as a copy, which saves ten seconds of migrating."""
    name = f"riskweb_tests_{uuid.uuid4().hex}"
    environment = {**os.environ, "RISKWEB_HOME": str(folder), "RISKWEB_REDIS_PREFIX": f"{name}:"}
    database, broker = environment.get("DATABASE_URL"), environment.get("REDIS_URL")
    if database:
        template = _migrated_database() if migrated else "template1"
        _administer(database, f"CREATE DATABASE {name} TEMPLATE {template}")
        environment["DATABASE_URL"] = urlsplit(database)._replace(path=f"/{name}").geturl()
    elif migrated:
        shutil.copytree(_migrated_folder(), folder, dirs_exist_ok=True)
    try:
        yield environment
    finally:
        if database:
            _administer(database, f"DROP DATABASE {name} WITH (FORCE)")
        if broker:
            with redis.from_url(broker) as client:
                for key in client.scan_iter(f"{name}:*"):
                    client.delete(key)


@cache
def _migrated_folder():
    folder = str(Path(os.environ["RISKWEB_HOME"]) / "migrated")
    riskweb({**os.environ, "RISKWEB_HOME": folder}, "migrate", check=True)
    return folder


@cache
def _migrated_database():
    until_exit = ExitStack()
    atexit.register(until_exit.close)
    environment = until_exit.enter_context(own_environment(os.environ["RISKWEB_HOME"]))
    riskweb(environment, "migrate", check=True)
    return urlsplit(environment["DATABASE_URL"]).path.removeprefix("/")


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


def wait_for(condition, seconds=90):
    """Returns what the condition gave."""
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "It never happened"
        time.sleep(0.05)
    return found


def free_port():
    """One below those that outgoing connections get, so that none takes it before it is used."""
    while True:
        port = 20_000 + secrets.randbelow(12_000)
        with suppress(OSError), socket.create_server(("127.0.0.1", port)):
            return port


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def program(*names):
    if not (path := next(filter(None, map(shutil.which, names)), None)):
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{names[0]} is not on PATH")
    return path


def administrators_token(environment):
    script = (
        "from riskweb.accounts.models import User\n"
        "from riskweb.people.services import create_token\n"
        "print(create_token(User.objects.create(username='it', role='administrator'), 'test', 1))"
    )
    return riskweb(environment, "shell", "-v0", "-c", script, check=True).stdout.strip()


class Api(requests.Session):
    def __init__(self, address, token):
        super().__init__()
        self.address, self.trust_env = address, False
        self.headers.update({"Authorization": f"Bearer {token}", "X-Forwarded-Proto": "https"})

    def call(self, path, body=None, **options):
        method = "GET" if body is None and not options else "POST"
        response = self.request(
            method, f"{self.address}/api/v1/{path}", json=body, timeout=90, **options
        )
        assert response.ok, response.text
        return response.json()

    def start_import(self, text):
        upload = self.call("imports/", data={"kind": "devices"}, files={"file": ("a.csv", text)})
        self.call(f"imports/{upload['id']}/start/", {})
        return f"imports/{upload['id']}/"

    def start_run(self):
        return f"runs/{self.call('runs/', {})['id']}/"

    def ending(self, path):
        wait_for(lambda: self.call(path)["state"] not in ("queued", "running"))
        return self.call(path)
