"""Backups in the age format, which only the holder of a private key can read."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from tempfile import TemporaryFile
from typing import IO

import pyrage
from django.core.exceptions import ValidationError

_SIGNATURE = b"age-encryption.org/"


def new_key() -> tuple[str, str]:
    """Return a new private key, and the public key to which backups are encrypted."""
    identity = pyrage.x25519.Identity.generate()
    return str(identity), str(identity.to_public())


def write_encrypted(
    file: IO[bytes], public_keys: Sequence[str], write: Callable[[IO[bytes]], int]
) -> int:
    """Encrypt what `write` writes, on its way to the file, and return what `write` returns."""
    try:
        recipients = [pyrage.x25519.Recipient.from_str(key.strip()) for key in public_keys]
    except pyrage.RecipientError as error:
        raise ValidationError("A backup's recipient is a public key that starts age1.") from error
    sink = _Sink(file)
    reading_end, writing_end = os.pipe()

    def encrypt() -> None:
        with os.fdopen(reading_end, "rb") as plain:
            pyrage.encrypt_io(plain, sink, recipients)

    with ThreadPoolExecutor(1) as pool:
        encrypting = pool.submit(encrypt)
        # The pipe breaks only if the encryption has stopped, whose own fault is raised below.
        with suppress(BrokenPipeError), os.fdopen(writing_end, "wb") as pipe:
            written = write(pipe)
    if sink.fault:
        raise sink.fault
    encrypting.result()
    return written


class _Sink:
    """A file that keeps its fault, such as a full disk, which pyrage would report as its own."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self.fault: OSError | None = None

    def write(self, content: bytes) -> int:
        try:
            return self._file.write(content)
        except OSError as error:
            self.fault = error
            raise

    def flush(self) -> None:
        """Leave that to whoever closes the file."""


@contextmanager
def decrypted(file: IO[bytes], private_keys: str | None) -> Iterator[IO[bytes]]:
    """Open a backup as it is or, if it is encrypted, a temporary copy that is not.

    `private_keys` is the text of a key file.
    """
    is_encrypted = file.read(len(_SIGNATURE)) == _SIGNATURE
    file.seek(0)
    if not is_encrypted:
        yield file
        return
    if private_keys is None:
        raise ValidationError("This backup is encrypted. Give its private key's file as --key.")
    lines = [line.strip() for line in private_keys.splitlines() if line.startswith("AGE-")]
    with TemporaryFile() as plain:
        try:
            pyrage.decrypt_io(file, plain, [pyrage.x25519.Identity.from_str(key) for key in lines])
        except (pyrage.DecryptError, pyrage.IdentityError, OSError) as error:
            raise ValidationError(
                f"This key does not open the backup, or it is damaged ({error}). "
                "Nothing was restored."
            ) from error
        plain.seek(0)
        yield plain
