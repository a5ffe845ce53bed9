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
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError)


def restore_backup(file: IO[bytes]) -> int:
    """Into a database that nobody has used, and then up to this version. Returns the rows."""
    _require_unused()
    try:
        with zipfile.ZipFile(file) as archive:
            manifest = json.loads(archive.read(layout.MANIFEST))
            migrations = _migrations_of(manifest)
            try:
                _make_tables(migrations)
                _fill(archive, manifest["tables"], layout.tables_at(migrations))
            finally:
                call_command("migrate", verbosity=0, interactive=False)
    except (*_DAMAGE, DataError, IntegrityError) as error:
        raise ValidationError(
            f"This is no RiskWeb backup, or it is damaged ({error}). Nothing was restored."
        ) from error
    return sum(each["rows"] for each in manifest["tables"].values())


def _require_unused() -> None:
    existing = connection.introspection.table_names()
    for rows in (User.objects.all(), Change.objects.exclude(via="library")):
        if rows.model._meta.db_table in existing and rows.exists():
            raise ValidationError(
                "This database is in use. Restore into a new database or an empty data folder."
            )


def _migrations_of(manifest: dict[str, Any]) -> list[layout.Migration]:
    migrations = [(app, name) for app, name in manifest["migrations"]]
    known = MigrationLoader(None).graph.nodes
    if manifest["format"] > layout.FORMAT or any(each not in known for each in migrations):
        raise ValidationError(
            f"This backup is from a later RiskWeb ({manifest['version']}). Upgrade first."
        )
    return migrations


def _make_tables(migrations: list[layout.Migration]) -> None:
    """As they were when the backup was made."""
    applied = layout.applied_migrations()
    if set(applied) - set(migrations):
        with connection.schema_editor() as editor:
            for model in layout.tables_at(applied, kept=False).values():
                table = editor.quote_name(model._meta.db_table)
                editor.execute(editor.sql_delete_table % {"table": table})
            MigrationRecorder(connection).flush()
    executor = MigrationExecutor(connection)
    done, graph = executor.loader.applied_migrations, executor.loader.graph
    wanted = dict.fromkeys(step for each in migrations for step in graph.forwards_plan(each))
    executor.migrate(
        migrations, [(graph.nodes[each], False) for each in wanted if each not in done]
    )


@transaction.atomic
def _fill(archive: zipfile.ZipFile, stated: dict[str, Any], tables: dict[str, Any]) -> None:
    names = [model._meta.db_table for model in tables.values()]
    connection.ops.execute_sql_flush(connection.ops.sql_flush(no_style(), names))
    for label, model in tables.items():
        with archive.open(f"{label}.jsonl") as table:
            bulk.insert_columns(model, _batches(table, model, stated[label]["columns"]))
        if model._base_manager.count() != stated[label]["rows"]:
            raise ValueError(f"{label} lacks rows")
        set_last_id(model, stated[label]["last_id"])
    connection.check_constraints()
    bulk.analyse(*tables.values())


def _batches(table: IO[bytes], model: Any, names: list[str]) -> Iterator[bulk.Columns]:
    fields = {each.attname: each for each in layout.columns_of(model)}
    while lines := table.readlines(_BATCH_BYTES):
        columns = zip(names, zip(*map(json.loads, lines), strict=True), strict=True)
        yield {name: layout.from_json(fields[name], values) for name, values in columns}
