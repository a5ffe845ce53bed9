import io
import json
import os
import zipfile

import pytest
from django.core.exceptions import ValidationError

from assessments.services import remove_panelist
from riskweb.backups.restoring import restore_backup
from riskweb.backups.writing import write_backup
from riskweb.people.services import create_token
from tests.everything import make_everything
from tests.helpers import OPERATOR, exported, seat
from tests.servers import Api, own_environment, riskweb, serving

AWKWARD = 'Añ "x" \\N \\. ; 😀'


def contents(path):
    with zipfile.ZipFile(path) as archive:
        tables = json.loads(archive.read("manifest.json"))["tables"]
        return {
            label: (each, [json.loads(row) for row in archive.open(f"{label}.jsonl")])
            for label, each in tables.items()
        }


def rewritten(path, name, change):
    content = io.BytesIO()
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(content, "w") as new:
        for each in old.namelist():
            new.writestr(each, change(old.read(each)) if each == name else old.read(each))
    return content


def embedded(folder):
    return os.environ | {"RISKWEB_HOME": str(folder), "DATABASE_URL": "", "REDIS_URL": ""}


@pytest.mark.slow
def test_a_restored_backup_equals_the_original(real_time, users, work, api, tmp_path):
    """Where PostgreSQL is set: from it to an embedded instance, and from that back to it."""
    records = make_everything(users, work, AWKWARD, AWKWARD)
    remove_panelist(OPERATOR, left := seat("Leaves"))
    client, token = api("manager"), create_token(users["manager"], "kept", 1)
    first, second, third = (tmp_path / each for each in "123")
    with first.open("wb") as file:
        write_backup(file)
    riskweb(embedded(tmp_path / "embedded"), "restore", first, check=True)
    riskweb(embedded(tmp_path / "embedded"), "backup", second, check=True)
    with own_environment(tmp_path / "home") as moved:
        riskweb(moved, "migrate", check=True)
        with second.open("rb") as file:
            riskweb(moved, "restore", "-", stdin=file, check=True)
        riskweb(moved, "backup", third, check=True)
        assert contents(first) == contents(second) == contents(third)
        assert riskweb(moved, "export_file", "devices").stdout.split() == exported().split()
        with serving(moved) as server:
            there = Api(server.address, token)
            for path in ("ratings/", "work-orders/", f"runs/{records['runs'].pk}/results/"):
                assert there.call(path) == client.get(f"/api/v1/{path}").json()
            report = f"/api/v1/reports/{records['reports'].pk}/pdf/"
            assert there.get(server.address + report).content == client.get(report).content
            seated = there.call("panelists/", {"assessment": left.assessment_id, "name": "New"})
    # A new seat must not take over the history of one that was removed.
    assert seated["id"] > contents(first)["assessments.panelist"][0]["last_id"]


@pytest.mark.slow
def test_a_damaged_backup_restores_nothing_and_an_older_one_is_upgraded(tmp_path):
    old, backup, damaged = embedded(tmp_path / "old"), tmp_path / "backup", tmp_path / "damaged"
    riskweb(old, "migrate", "accounts", "0001", check=True)
    script = (
        "from django.db import connection; connection.cursor().execute('INSERT INTO accounts_user "
        """(password, username, name, role, is_active) VALUES ("!", "kept", "", "viewer", 1)')"""
    )
    riskweb(old, "shell", "-c", script, check=True)
    riskweb(old, "backup", backup, check=True)
    damaged.write_bytes(rewritten(backup, "accounts.user.jsonl", lambda rows: rows[:9]).getvalue())
    with own_environment(tmp_path / "home") as new:
        refused = riskweb(new, "restore", damaged)
        assert (refused.returncode, "damaged" in refused.stderr) == (1, True)
        riskweb(new, "restore", backup, check=True)
        assert riskweb(new, "invite", "--reset", "kept").returncode == 0


def test_restore_never_overwrites_an_instance_in_use(users):
    with pytest.raises(ValidationError, match="in use"):
        restore_backup(io.BytesIO())


def test_restore_names_a_backup_that_is_too_new_or_is_none(db):
    write_backup(file := io.BytesIO())
    later = rewritten(file, "manifest.json", lambda text: text.replace(b"0001_initial", b"0099", 1))
    with pytest.raises(ValidationError, match="later RiskWeb"):
        restore_backup(later)
    with pytest.raises(ValidationError, match="no RiskWeb backup"):
        restore_backup(io.BytesIO(b"Tag,Name"))
