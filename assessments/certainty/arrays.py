"""Named arrays as bytes, for the database to carry between workers."""

import io
from collections.abc import Mapping
from dataclasses import fields
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")


def pack(*records: Any, **arrays: Any) -> bytes:
    content = io.BytesIO()
    np.savez_compressed(
        content,
        **{name: each for record in records for name, each in vars(record).items()},
        **arrays,
    )
    return content.getvalue()


def unpack(content: bytes | memoryview) -> Mapping[str, Any]:
    return np.load(io.BytesIO(content), allow_pickle=False)


def record_of(kind: type[T], arrays: Mapping[str, Any]) -> T:
    return kind(**{field.name: arrays[field.name] for field in fields(kind)})  # type: ignore[arg-type]
