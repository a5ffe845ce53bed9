"""The data folder of the embedded set-up."""

import contextlib
import os
import secrets
import tempfile
from pathlib import Path

from django.core.exceptions import ImproperlyConfigured
from platformdirs import user_data_path


def data_folder(*, demo: bool) -> Path:
    """Return the path of the data folder, or of the demo's inside it, without making it."""
    home = Path(os.environ.get("RISKWEB_HOME") or user_data_path("riskweb", appauthor=False))
    home = home.expanduser().resolve()
    return home / "demo" if demo else home


def make_private_folder(folder: Path) -> Path:
    """Make the folder, if it is missing, for its owner alone, and return it."""
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise ImproperlyConfigured(
            f"Cannot make the data folder {folder} ({error.strerror}). Set RISKWEB_HOME."
        ) from error
    return folder


def stored_secret(path: Path, length: int = 48) -> str:
    """Return the random text kept at `path`, making it on first use."""
    if not path.exists():
        handle, draft = tempfile.mkstemp(dir=make_private_folder(path.parent))
        with os.fdopen(handle, "w") as file:
            file.write(secrets.token_urlsafe(length))
        # A link appears whole and never replaces a file, so processes that race agree on one text.
        with contextlib.suppress(FileExistsError):
            os.link(draft, path)
        Path(draft).unlink()
    return path.read_text().strip()
