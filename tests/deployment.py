"""The services of docker-compose.yml as local processes: its commands, with its environment."""

import os
import re
import subprocess
import sys
import tempfile
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

import psycopg2
import yaml

from tests.helpers import ROOT
from tests.servers import Api, administrators_token, free_port, listens, program, wait_for

SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
SECRETS = {
    "POSTGRES_PASSWORD": "unused",
    "REDIS_PASSWORD": "for-this-test",
    "RISKWEB_SECRET_KEY": "0123456789abcdef" * 4,
    "RISKWEB_HOSTS": "riskweb.example",
}


def filled(text):
    return re.sub(r"\$\{(\w+):[?-](.*?)\}", lambda each: SECRETS.get(each[1], each[2]), text)


def web_environment():
    given = SERVICES["web"]["environment"]
    return os.environ | {name: filled(each) for name, each in given.items() if each}


class Deployment(ExitStack):
    """Each process has a folder of its own, so they share no disk. Redis is its own too."""

    def __init__(self, folder, database):
        super().__init__()
        self.folder, self.database = folder, database
        self.port, self.redis_port = free_port(), free_port()
        self.environment = web_environment() | {"DATABASE_URL": database, "PYTHONPATH": str(ROOT)}
        self.environment |= {
            "REDIS_URL": self.environment["REDIS_URL"].replace(
                "@redis:6379", f"@127.0.0.1:{self.redis_port}"
            ),
            "RISKWEB_JOB_SILENCE": "6",
            "RISKWEB_API_RATE": "0",
            "RISKWEB_REDIS_PREFIX": "riskweb:",
        }

    def up(self):
        self.start_redis()
        with self.service("migrate") as migration:
            assert migration.wait() == 0
        self.web = self.enter_context(self.service("web", "--bind", f"127.0.0.1:{self.port}"))
        self.scheduler = self.enter_context(self.service("scheduler"))
        token = administrators_token(self.environment | {"RISKWEB_HOME": str(self.folder)})
        self.api = Api(f"http://127.0.0.1:{self.port}", token)
        wait_for(lambda: listens(self.port))

    def start_redis(self):
        program("redis-server")
        place = ("--bind", "127.0.0.1", "--port", str(self.redis_port))
        self.redis = self.enter_context(self.service("redis", *place))
        wait_for(lambda: listens(self.redis_port))

    @contextmanager
    def service(self, name, *flags):
        home = Path(tempfile.mkdtemp(dir=self.folder))
        command = [filled(each).replace("/tmp", str(home)) for each in SERVICES[name]["command"]]
        python = [] if name == "redis" else [sys.executable, "-m"]
        with (
            (home / "log").open("w") as log,
            subprocess.Popen(
                [*python, *command, *flags],
                env=self.environment | {"RISKWEB_HOME": str(home / "data")},
                cwd=home,
                stdout=subprocess.DEVNULL,
                stderr=log,
            ) as process,
        ):
            process.home = home
            try:
                yield process
            finally:
                process.terminate() if name == "web" else process.kill()

    def is_healthy(self, name, process):
        kind, *test = (
            each.replace("/tmp", str(process.home)).replace(":8000", f":{self.port}")
            for each in SERVICES[name]["healthcheck"]["test"]
        )
        command = ["sh", "-c", *test] if kind == "CMD-SHELL" else [sys.executable, *test[1:]]
        return subprocess.run(command, capture_output=True).returncode == 0

    def sql(self, statement):
        with closing(psycopg2.connect(self.database)) as connection:
            cursor = connection.cursor()
            cursor.execute(statement)
            return cursor.fetchall()

    @contextmanager
    def holding_up(self, table):
        """Whoever writes to it stays there. Gives a function that waits for them, and their pid."""
        waiting = f"SELECT pid FROM pg_locks WHERE relation = '{table}'::regclass AND NOT granted"
        with closing(psycopg2.connect(self.database)) as connection:
            connection.cursor().execute(f"LOCK {table} IN SHARE MODE")
            yield lambda: wait_for(lambda: self.sql(f"{waiting} AND mode = 'RowExclusiveLock'"))[0][
                0
            ]

    @contextmanager
    def full_disk(self, table):
        """Writing to it gives the error that PostgreSQL gives when it has no room."""
        self.sql(
            "CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql AS "
            "$$ BEGIN RAISE disk_full; END $$; "
            f"CREATE TRIGGER no_room BEFORE INSERT ON {table} EXECUTE FUNCTION no_room(); "
            "COMMIT; SELECT 1"
        )
        try:
            yield
        finally:
            self.sql("DROP FUNCTION no_room CASCADE; COMMIT; SELECT 1")
