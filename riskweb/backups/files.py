"""Writing a backup to a file, by command or on a schedule."""

import os
import tempfile
from collections.abc import Sequence
from datetime import UTC, timedelta
from pathlib import Path
from typing import IO

from django.conf import settings

from riskweb.backups.encryption import write_encrypted
from riskweb.backups.writing import write_backup
from riskweb.history.events import Action, note_event
from riskweb.jobs.attempt import Attempt, UnavailableError
from riskweb.jobs.services import enqueue_every, handles, on_every_sweep

_SCHEDULED = "riskweb-????????T??????Z.zip*"
_DRAFT = ".riskweb-draft-"


def write_to(file: IO[bytes], recipients: Sequence[str]) -> int:
    """Write a backup, encrypted if there are recipients, and return the number of its rows."""
    return write_encrypted(file, recipients, write_backup) if recipients else write_backup(file)


def write_file(path: Path, recipients: Sequence[str]) -> int:
    """Write a backup that only its owner can read, and return the number of rows in it.

    An earlier backup at `path` stays until this one is whole.
    """
    with tempfile.TemporaryDirectory(prefix=_DRAFT, dir=path.parent) as folder:
        draft = Path(folder, "backup")
        draft.touch(0o600)
        with draft.open("wb") as file:
            row_count = write_to(file, recipients)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    return row_count


@on_every_sweep
def back_up_if_due() -> None:
    if settings.BACKUP_FOLDER:
        enqueue_every("backup", timedelta(hours=settings.BACKUP_HOURS))


@handles("backup")
def _backup_job(attempt: Attempt) -> None:
    # A restored instance finds the job that made its backup unfinished, and may have no folder.
    if not settings.BACKUP_FOLDER:
        with attempt.finishing():
            return
    folder = Path(settings.BACKUP_FOLDER)
    ending = ".zip.age" if settings.BACKUP_RECIPIENTS else ".zip"
    # Named by the job, so that a second attempt replaces the first one's file.
    path = folder / f"riskweb-{attempt.job.created_at.astimezone(UTC):%Y%m%dT%H%M%SZ}{ending}"
    try:
        row_count = write_file(path, settings.BACKUP_RECIPIENTS)
        # Only now, so that a failure never costs an earlier backup.
        for old in sorted(folder.glob(_SCHEDULED))[: -settings.BACKUPS_KEPT]:
            old.unlink()
    except OSError as error:
        raise UnavailableError(f"Cannot write {path}: {error.strerror}.") from error
    with attempt.finishing():
        note_event(Action.BACKED_UP, None, f"{row_count} rows, {path.name}")
