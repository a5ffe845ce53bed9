"""Restoring a backup into an unused database."""

import json
import zipfile
import zlib
from collections.abc import Iterator
from typing import IO, Any

from django.core.exceptions import ValidationError
from django.core.management import call_command
from django.core.management.color import no_style
from django.db import DataError, IntegrityError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder

from riskweb.accounts.models import User
from riskweb.backups import layout
from riskweb.database import bulk
from riskweb.database.ids import set_last_id
from riskweb.history.models import Change

_BATCH_BYTES = 1024**2
# What reading a damaged or foreign file may raise.
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError)


def restore_backup(file: IO[bytes]) -> int:
    """Restore a backup into a database that nobody has used, and return the number of rows.

    The rows go into the tables as they were when the backup was made. Those are then migrated.
    """
    _require_unused()
    try:
        with zipfile.ZipFile(file) as archive:
            manifest = json.loads(archive.read(layout.MANIFEST))
            migrations = _migrations_of(manifest)
            try:
                _make_tables(migrations)
                _fill(archive, manifest["tables"], layout.tables_at(migrations))
            finally:
                # Also after a fault, so that the database is not left at an older version.
                call_command("migrate", verbosity=0, interactive=False)
    except (*_DAMAGE, DataError, IntegrityError) as error:
        raise ValidationError(
            f"This is no RiskWeb backup, or it is damaged ({error}). Nothing was restored."
        ) from error
    return sum(entry["rows"] for entry in manifest["tables"].values())


def _require_unused() -> None:
    existing = connection.introspection.table_names()
    # Migrating alone loads the starter library, so its history is no sign of use.
    for rows in (User.objects.all(), Change.objects.exclude(via="library")):
        if rows.model._meta.db_table in existing and rows.exists():
            raise ValidationError(
                "This database is in use. Restore into a new database or an empty data folder."
            )


def _migrations_of(manifest: dict[str, Any]) -> list[layout.Migration]:
    migrations = [(app, name) for app, name in manifest["migrations"]]
    known = MigrationLoader(None).graph.nodes
    if manifest["format"] > layout.FORMAT or any(step not in known for step in migrations):
        raise ValidationError(
            f"This backup is from a later RiskWeb ({manifest['version']}). Upgrade first."
        )
    return migrations


def _make_tables(migrations: list[layout.Migration]) -> None:
    """Make the tables as they were when the backup was made."""
    applied = layout.applied_migrations()
    if set(applied) - set(migrations):
        # The database is ahead of the backup. It is unused, so it can start again from nothing.
        _drop_tables(applied)
    executor = MigrationExecutor(connection)
    done = executor.loader.applied_migrations
    graph = executor.loader.graph
    wanted = dict.fromkeys(step for target in migrations for step in graph.forwards_plan(target))
    backwards = False
    plan = [(graph.nodes[step], backwards) for step in wanted if step not in done]
    executor.migrate(migrations, plan)


def _drop_tables(applied: list[layout.Migration]) -> None:
    with connection.schema_editor() as editor:
        for model in layout.tables_at(applied, kept=False).values():
            table = editor.quote_name(model._meta.db_table)
            editor.execute(editor.sql_delete_table % {"table": table})
        MigrationRecorder(connection).flush()


@transaction.atomic
def _fill(
    archive: zipfile.ZipFile, entries: dict[str, layout.TableEntry], tables: dict[str, Any]
) -> None:
    """Replace what the tables hold with the backup's rows: all of them or none."""
    names = [model._meta.db_table for model in tables.values()]
    connection.ops.execute_sql_flush(connection.ops.sql_flush(no_style(), names))
    for label, model in tables.items():
        with archive.open(f"{label}.jsonl") as table:
            bulk.insert_columns(model, _batches(table, model, entries[label]["columns"]))
        if model._base_manager.count() != entries[label]["rows"]:
            raise ValueError(f"{label} lacks rows")
        set_last_id(model, entries[label]["last_id"])
    connection.check_constraints()
    bulk.analyse(*tables.values())


def _batches(table: IO[bytes], model: Any, names: list[str]) -> Iterator[bulk.Columns]:
    fields = {field.attname: field for field in layout.columns_of(model)}
    while lines := table.readlines(_BATCH_BYTES):
        rows = map(json.loads, lines)
        columns = zip(*rows, strict=True)
        yield {
            name: layout.from_json(fields[name], values)
            for name, values in zip(names, columns, strict=True)
        }
