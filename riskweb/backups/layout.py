"""What a backup holds: a zip of `manifest.json` and, for each table, a JSON list to a row."""

from base64 import b64decode, b64encode
from collections.abc import Callable, Iterable
from datetime import date, datetime
from decimal import Decimal
from typing import Any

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


def applied_migrations() -> list[Migration]:
    return sorted(MigrationLoader(connection).applied_migrations)


def tables_at(migrations: Iterable[Migration], *, kept: bool = True) -> dict[str, Any]:
    """The models as those migrations leave them, by label."""
    loader = MigrationLoader(None)
    state = loader.project_state([each for each in migrations if each in loader.graph.nodes])
    return {
        model._meta.label_lower: model
        for model in state.apps.get_models(include_auto_created=True)
        if not model._meta.proxy and not (kept and model._meta.app_label in _NOT_KEPT)
    }


def columns_of(model: Any) -> list[Any]:
    return list(model._meta.local_concrete_fields)


def as_text(value: Any) -> str:
    """For what JSON has no form of its own."""
    return b64encode(value).decode() if isinstance(value, bytes | memoryview) else str(value)


def from_json(field: Any, values: Iterable[Any]) -> list[Any]:
    read = _READERS.get(field.get_internal_type())
    return [None if each is None else read(each) for each in values] if read else list(values)
