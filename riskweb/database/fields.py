"""A JSON field that keeps the order of its keys, and fast encoding for it."""

import json
from typing import Any

import orjson
from django.db import models

_OPTIONS = orjson.OPT_NON_STR_KEYS | orjson.OPT_SERIALIZE_NUMPY


def as_json(value: Any) -> str:
    """Return the value as JSON text. It may hold numpy arrays, and keys that are not text."""
    try:
        return orjson.dumps(value, option=_OPTIONS).decode()
    except orjson.JSONEncodeError:
        return json.dumps(value)  # Such as a whole number beyond 64 bits.


class OrderedJSON(models.JSONField):
    """A JSON field that is stored as text, for values that no query looks into.

    PostgreSQL's own JSON type sorts keys, and is slower to write.
    """

    def get_internal_type(self) -> str:
        return "TextField"

    def from_db_value(self, value: str | None, *context: Any) -> Any:
        return None if value is None else orjson.loads(value)

    def get_db_prep_value(self, value: Any, connection: Any, prepared: bool = False) -> str:
        return as_json(value)
