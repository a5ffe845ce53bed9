"""What a backup holds: a zip of `manifest.json` and, for each table, a JSON list to a row."""

from base64 import b64decode, b64encode
from collections.abc import Callable, Iterable
from datetime import date, datetime
from decimal import Decimal
from typing import Any, TypedDict

from django.db import connection
from django.db.migrations.loader import MigrationLoader

FORMAT = 1
MANIFEST = "manifest.json"
Migration = tuple[str, str]
# Who is signed in or locked out, and what Django makes again by itself.
_NOT_KEPT = {"auth", "axes", "contenttypes", "sessions"}
_READERS: dict[str, Callable[[str], Any]] = {
    "BinaryField": b64decode,
    "DateField": date.fromisoformat,
    "DateTimeField": datetime.fromisoformat,
    "DecimalField": Decimal,
}


class TableEntry(TypedDict):
    """What the manifest says of one table."""

    columns: list[str]
    rows: int
    last_id: int


def applied_migrations() -> list[Migration]:
    return sorted(MigrationLoader(connection).applied_migrations)


def tables_at(migrations: Iterable[Migration], *, kept: bool = True) -> dict[str, Any]:
    """Return the models as those migrations leave them, by label.

    With `kept`, only those that a backup holds; without, all of them.
    """
    loader = MigrationLoader(None)
    known = [migration for migration in migrations if migration in loader.graph.nodes]
    state = loader.project_state(known)
    left_out = _NOT_KEPT if kept else set()
    return {
        model._meta.label_lower: model
        for model in state.apps.get_models(include_auto_created=True)
        if not model._meta.proxy and model._meta.app_label not in left_out
    }


def columns_of(model: Any) -> list[Any]:
    """Return the fields that have a column in the model's own table."""
    return list(model._meta.local_concrete_fields)


def as_text(value: Any) -> str:
    """Return text for a value that JSON has no form for: bytes, a date or a decimal."""
    if isinstance(value, bytes | memoryview):
        return b64encode(value).decode()
    return str(value)


def from_json(field: Any, values: Iterable[Any]) -> list[Any]:
    """Return a column of a backup as values of its field, undoing `as_text`."""
    read = _READERS.get(field.get_internal_type())
    if read is None:
        return list(values)
    return [None if value is None else read(value) for value in values]
