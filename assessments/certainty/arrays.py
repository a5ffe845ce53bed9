"""Named arrays as bytes, for the database to carry between workers."""

import io
import zipfile
from collections.abc import Mapping
from dataclasses import fields
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")


def pack(*records: Any, **arrays: Any) -> bytes:
    content = io.BytesIO()
    arrays |= {name: each for record in records for name, each in vars(record).items()}
    # As `savez_compressed` does, but at the quickest level.
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, each in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as file:
                np.save(file, each)
    return content.getvalue()


def unpack(content: bytes | memoryview) -> Mapping[str, Any]:
    return np.load(io.BytesIO(content), allow_pickle=False)


def record_of(kind: type[T], arrays: Mapping[str, Any]) -> T:
    return kind(**{field.name: arrays[field.name] for field in fields(kind)})  # type: ignore[arg-type]
