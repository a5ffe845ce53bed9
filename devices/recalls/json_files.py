"""Streaming the objects out of a JSON file, zipped or plain, that may not fit in memory."""

import zipfile
import zlib
from collections.abc import Callable, Collection, Generator, Iterator
from typing import IO, Any

import ijson
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from devices.importing.encodings import utf8_pieces
from devices.importing.limits import check_json_record, check_unpacked_json

Entry = dict[str, list[str]]
"""A JSON object: for each key that was asked for, its value or values as text."""

# Byte-order marks, and the zero bytes of UTF-16 and UTF-32.
_ENCODING_BYTES = b"\x00\xef\xbb\xbf\xff\xfe"
_ZIP_SIGNATURE = b"PK\x03\x04"
_DEEPEST = 100


class JsonFile:
    """A file that may be JSON, or a zip archive with JSON in it."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self.is_json = False
        """Whether `entries` has met any JSON."""
        self.bytes_read = 0
        """How much JSON has been unpacked so far."""
        self._bytes_at_last_entry = 0

    def entries(
        self, keys: Collection[str], is_wanted: Callable[[Entry], bool]
    ) -> Generator[Entry, None, None]:
        """Yield each wanted object, however deeply it lies, with only these of its keys."""
        try:
            for part in self._parts():
                if _starts_like_json(part):
                    self.is_json = True
                    for entry in filter(is_wanted, _objects(self._events(part), keys)):
                        self._bytes_at_last_entry = self.bytes_read
                        yield entry
        except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError) as error:
            message = _("This archive is damaged or has a password (%(cause)s).")
            raise ValidationError(message % {"cause": error}) from error
        except (ijson.JSONError, ValueError, ArithmeticError) as error:
            raise _not_json(str(error).partition("\n")[0].rstrip(".")) from error

    def _parts(self) -> Iterator[IO[bytes]]:
        """Yield the JSON files in the archive, or the file itself if it is no archive."""
        self._file.seek(0)
        is_archive = self._file.read(len(_ZIP_SIGNATURE)) == _ZIP_SIGNATURE
        self._file.seek(0)
        if not is_archive:
            yield self._file
            return
        with zipfile.ZipFile(self._file) as archive:
            parts = [part for part in archive.infolist() if part.filename.lower().endswith(".json")]
            # An archive cannot understate this: zipfile stops unpacking at the stated size.
            check_unpacked_json(sum(part.file_size for part in parts))
            for part in parts:
                with archive.open(part) as file:
                    yield file

    def _events(self, part: IO[bytes]) -> Iterator[list[tuple[str, Any]]]:
        """Yield the parser's events, in one list for each piece of the file."""
        events = ijson.sendable_list()
        parser = ijson.basic_parse_coro(events)
        for piece in utf8_pieces(part):
            self.bytes_read += len(piece)
            # The parser holds a text until its end, so one endless text would fill the memory.
            check_json_record(self.bytes_read - self._bytes_at_last_entry)
            parser.send(piece)
            yield events
            events.clear()
        parser.close()
        yield events


def _starts_like_json(file: IO[bytes]) -> bool:
    start = file.read(200).translate(None, _ENCODING_BYTES).lstrip()
    file.seek(0)
    return start.startswith((b"{", b"["))


def _objects(pieces: Iterator[list[tuple[str, Any]]], keys: Collection[str]) -> Iterator[Entry]:
    """Yield each object as it ends, cut down to these keys."""
    entry: Entry = {}
    # Where the values that are being read go, or None under a key that nobody asked for.
    values: list[str] | None = None
    enclosing: list[tuple[Entry, list[str] | None]] = []
    for events in pieces:
        for event, value in events:
            if event == "string" or event == "number":
                if values is not None:
                    values.append(str(value))
            elif event == "map_key":
                values = entry.setdefault(value, []) if value in keys else None
            elif event == "start_map":
                if len(enclosing) >= _DEEPEST:
                    raise _not_json(_("it is nested too deeply"))
                enclosing.append((entry, values))
                entry = {}
            elif event == "end_map":
                yield entry
                entry, values = enclosing.pop()


def _not_json(cause: str) -> ValidationError:
    return ValidationError(_("This is not valid JSON: %(cause)s.") % {"cause": cause})
