"""RiskWeb behind a PgBouncer that hands on the server's connection after each transaction."""

import os
import subprocess
import tempfile
import zipfile
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from tests.servers import (
    Api,
    administrators_token,
    free_port,
    listens,
    own_environment,
    program,
    riskweb,
    serving,
    wait_for,
)

SETTINGS = """
[databases]
* = host={server.hostname} port={server_port} user={server.username} {password}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = {port}
unix_socket_dir =
auth_type = any
pool_mode = transaction
; Whatever a transaction leaves in its session is then gone, as it may be under load.
server_reset_query_always = 1
"""


@contextmanager
def pooled(database):
    """Gives the address of the same database through a PgBouncer of its own."""
    server, port = urlsplit(database), free_port()
    password = f"password={server.password}" if server.password else ""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o755)
        file = Path(folder, "pgbouncer.ini")
        file.write_text(
            SETTINGS.format(
                server=server, server_port=server.port or 5432, port=port, password=password
            )
        )
        not_root = ["--user", "nobody"] if os.geteuid() == 0 else []
        command = [program("pgbouncer", "/usr/sbin/pgbouncer"), "--quiet", *not_root, file]
        with subprocess.Popen(command) as process:
            try:
                wait_for(lambda: listens(port))
                yield server._replace(netloc=f"{server.username}@127.0.0.1:{port}").geturl()
            finally:
                process.kill()


def test_an_import_a_run_an_export_and_a_backup(tmp_path):
    if not os.environ.get("DATABASE_URL"):
        pytest.skip("Needs PostgreSQL")
    with own_environment(tmp_path, migrated=True) as own, pooled(own["DATABASE_URL"]) as address:
        environment = own | {"DATABASE_URL": address, "RISKWEB_PGBOUNCER": "1"}
        with serving(environment) as server:
            api = Api(server.address, administrators_token(environment))
            rows = "".join(f"{tag},Infusion pump\n" for tag in range(1, 2101))
            assert api.ending(api.start_import(f"Tag,Name\n{rows}"))["counts"]["created"] == 2100
            assert api.ending(api.start_run())["state"] == "done"
            exported = api.get(f"{server.address}/api/v1/devices/fhir/").json()
            assert len(exported["entry"]) == 2100
        riskweb(environment, "backup", tmp_path / "backup", check=True)
    with zipfile.ZipFile(tmp_path / "backup") as backup:
        assert len(backup.open("assessments.deviceresult.jsonl").readlines()) == 2100
