"""Backups that are encrypted, and backups on a schedule."""

import errno
import io
import subprocess
import zipfile
from datetime import timedelta

import pytest
import time_machine
from django.core.exceptions import ValidationError
from django.core.management import call_command
from django.utils import timezone

from riskweb.backups.encryption import decrypted, new_key
from riskweb.backups.files import back_up_if_due, write_to
from riskweb.jobs.models import Job
from tests.helpers import device
from tests.servers import own_environment, program, riskweb

pytestmark = pytest.mark.django_db


@pytest.fixture
def encrypted(tmp_path):
    """Gives a backup of one ventilator, and the file of its key."""
    device("Ventilator 7")
    key, backup = tmp_path / "key", tmp_path / "backup.age"
    with key.open("w") as file:
        call_command("backup_key", stdout=file, stderr=io.StringIO())
    call_command("backup", backup, "--encrypt-to", key.read_text().split()[3], verbosity=0)
    return backup, key


@pytest.mark.slow
def test_an_encrypted_backup_restores_only_with_its_key(encrypted, tmp_path):
    backup, key = encrypted
    assert not zipfile.is_zipfile(backup)
    with own_environment(tmp_path / "home") as elsewhere:
        assert "as --key" in riskweb(elsewhere, "restore", backup).stderr
        riskweb(elsewhere, "restore", backup, "--key", key, check=True)
        assert "Ventilator 7" in riskweb(elsewhere, "export_file", "devices").stdout


def test_the_age_program_opens_it_too(encrypted):
    backup, key = encrypted
    opened = subprocess.check_output([program("age"), "--decrypt", "--identity", key, backup])
    assert b"Ventilator 7" in zipfile.ZipFile(io.BytesIO(opened)).read("devices.device.jsonl")


def test_another_key_and_a_damaged_file_are_refused(encrypted):
    content, key = encrypted[0].read_bytes(), encrypted[1].read_text()
    for given, keys in ((content, new_key()[0]), (content[:-1], key), (content, "no key")):
        with (
            pytest.raises(ValidationError, match="Nothing was restored"),
            decrypted(io.BytesIO(given), keys),
        ):
            pass


@pytest.mark.parametrize("is_encrypted", [False, True])
def test_a_full_disk_is_reported_as_that(is_encrypted):
    with open("/dev/full", "wb", buffering=0) as full, pytest.raises(OSError) as fault:  # noqa: PTH123
        write_to(full, [new_key()[1]] * is_encrypted)
    assert fault.value.errno == errno.ENOSPC


def sweep_after(hours, work):
    with time_machine.travel(timezone.now() + timedelta(hours=hours)):
        back_up_if_due()
        back_up_if_due()
        work()


def test_backups_are_made_when_due_and_only_the_newest_are_kept(settings, tmp_path, work):
    sweep_after(0, work)
    assert not Job.objects.exists()
    settings.BACKUP_FOLDER = str(tmp_path)
    settings.BACKUPS_KEPT = 2
    settings.BACKUP_RECIPIENTS = [new_key()[1]]
    (tmp_path / "by-hand.zip").touch()
    for hours in (0, 12, 25, 50):
        sweep_after(hours, work)
    assert Job.objects.filter(state="done").count() == 3
    names = sorted(path.name for path in tmp_path.iterdir())
    assert [name[:16] for name in names] == ["by-hand.zip", "riskweb-20261216", "riskweb-20261217"]
    assert names[-1].endswith(".zip.age")


def test_a_backup_that_fails_says_why_and_is_tried_again_in_an_hour(settings, tmp_path, work):
    settings.BACKUP_FOLDER = str(folder := tmp_path / "unmounted")
    sweep_after(0, work)
    assert "Cannot write" in Job.objects.get(state="failed").message
    folder.mkdir()
    sweep_after(1.1, work)
    assert zipfile.is_zipfile(next(folder.iterdir()))
