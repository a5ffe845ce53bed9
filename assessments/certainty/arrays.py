"""Named arrays as bytes, for the database to carry between workers."""

import io
import zipfile
from collections.abc import Mapping
from dataclasses import fields
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")


def pack(*records: Any, **arrays: Any) -> bytes:
    """Return the fields of these dataclasses, and the named arrays, as one compressed file."""
    content = io.BytesIO()
    arrays |= {name: array for record in records for name, array in vars(record).items()}
    # As `savez_compressed` does, but at the quickest level.
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as file:
                np.save(file, array)
    return content.getvalue()


def unpack(content: bytes | memoryview) -> Mapping[str, Any]:
    """Return the arrays that `pack` stored, by name."""
    return np.load(io.BytesIO(content), allow_pickle=False)


def record_of(kind: type[T], arrays: Mapping[str, Any]) -> T:
    """Return a dataclass of this kind, filled from the arrays named like its fields."""
    # Arrays that an earlier version packed lack the newer fields, which then keep their defaults.
    names = [field.name for field in fields(kind) if field.name in arrays]  # type: ignore[arg-type]
    return kind(**{name: arrays[name] for name in names})
