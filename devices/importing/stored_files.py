"""Packing an upload for the database, and getting it back, a piece at a time."""

import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from typing import IO

from django.db import connection
from django.db.models import BinaryField
from django.db.models.functions import Length, Substr

from devices.importing.reading import Reading
from devices.models import Import

_PIECE_BYTES = 4 * 1024**2
# A streamed file that is larger than this is kept without the fields that are not imported.
_LARGEST_KEPT_WHOLE = 20 * 1024**2


def pack(content: bytes | IO[bytes]) -> bytes:
    """Return a file as `Import.packed` stores it."""
    if isinstance(content, bytes):
        return zlib.compress(content, 1)
    content.seek(0)
    packer = zlib.compressobj(1)
    with tempfile.TemporaryFile() as packed:
        while piece := content.read(_PIECE_BYTES):
            packed.write(packer.compress(piece))
        packed.write(packer.flush())
        packed.seek(0)
        return packed.read()


@contextmanager
def open_stored(record: Import) -> Iterator[IO[bytes]]:
    """Open a temporary copy of an uploaded file, which is never in memory as a whole."""
    unpacker = zlib.decompressobj()
    with tempfile.TemporaryFile() as file:
        for piece in _packed_pieces(record):
            while piece:
                file.write(unpacker.decompress(piece, _PIECE_BYTES))
                piece = unpacker.unconsumed_tail
        file.write(unpacker.flush())
        file.seek(0)
        yield file


@contextmanager
def open_cut_down(reading: Reading, size: int) -> Iterator[IO[bytes] | None]:
    """Open a smaller file that reads the same as a large streamed one. Give None for any other.

    SQLite holds two copies of a stored file in memory whenever its import's row changes, and
    FDA's bulk file is mostly cross-references that are never read.
    """
    write = reading.kind.write_stream
    if write is None or not reading.table.sheet.is_records or size <= _LARGEST_KEPT_WHOLE:
        yield None
        return
    with tempfile.TemporaryFile() as file:
        write(reading.table.sheet, file)
        yield file


def cut_down_stored(record: Import, reading: Reading) -> None:
    """Replace a large streamed upload, which has been read whole, with its cut-down file."""
    stored = Import.objects.filter(pk=record.pk)
    size = stored.values_list(Length("packed"), flat=True).get()
    with open_cut_down(reading, size) as file:
        if file:
            stored.update(packed=pack(file))


def _packed_pieces(record: Import) -> Iterator[bytes]:
    if connection.vendor == "sqlite":
        # SQLite's SUBSTR would load the whole value for each piece.
        connection.ensure_connection()
        table = Import._meta.db_table
        with connection.connection.blobopen(table, "packed", record.pk, readonly=True) as blob:
            while piece := blob.read(_PIECE_BYTES):
                yield piece
        return
    stored = Import.objects.filter(pk=record.pk)
    for start in count(1, _PIECE_BYTES):
        part = Substr("packed", start, _PIECE_BYTES, output_field=BinaryField())
        piece = bytes(stored.values_list(part, flat=True).get())
        if not piece:
            return
        yield piece
