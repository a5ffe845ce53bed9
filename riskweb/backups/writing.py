"""Writing a backup of a database that stays in use."""

import json
import zipfile
from itertools import islice
from typing import IO, Any

from django.core.exceptions import ValidationError
from django.utils import timezone

from engine import VERSION
from riskweb.backups import layout
from riskweb.database.ids import last_id
from riskweb.database.locks import snapshot

_encode = json.JSONEncoder(default=layout.as_text, separators=(",", ":")).encode


def write_backup(file: IO[bytes]) -> int:
    """Write the database as it is at one moment to the file, and return the number of rows."""
    with snapshot():
        migrations = layout.applied_migrations()
        tables = layout.tables_at(migrations)
        if not tables:
            raise ValidationError("This database holds no RiskWeb instance.")
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
            written = {label: _write_table(archive, model) for label, model in tables.items()}
            manifest = {
                "format": layout.FORMAT,
                "version": VERSION,
                "made_at": timezone.now(),
                "migrations": migrations,
                "tables": written,
            }
            archive.writestr(layout.MANIFEST, _encode(manifest))
    return sum(entry["rows"] for entry in written.values())


def _write_table(archive: zipfile.ZipFile, model: Any) -> layout.TableEntry:
    fields = layout.columns_of(model)
    names = [field.attname for field in fields]
    # One row that holds a file may be hundreds of megabytes.
    holds_files = any(field.get_internal_type() == "BinaryField" for field in fields)
    at_a_time = 1 if holds_files else 2000
    rows = model._base_manager.order_by("pk").values_list(*names).iterator(at_a_time)
    count = 0
    with archive.open(f"{model._meta.label_lower}.jsonl", "w", force_zip64=True) as table:
        while batch := list(islice(rows, at_a_time)):
            table.write("".join(f"{_encode(row)}\n" for row in batch).encode())
            count += len(batch)
    return {"columns": names, "rows": count, "last_id": last_id(model)}
