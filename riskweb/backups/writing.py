"""Writing a backup of a database that stays in use."""

import json
import zipfile
from typing import IO, Any

from django.core.exceptions import ValidationError
from django.utils import timezone

from engine import VERSION
from riskweb.backups import layout
from riskweb.backups.table_lines import write_lines
from riskweb.database.ids import last_id
from riskweb.database.locks import snapshot


def write_backup(file: IO[bytes]) -> int:
    """Write the database as it is at one moment to the file, and return the number of rows."""
    with snapshot():
        migrations = layout.applied_migrations()
        tables = layout.tables_at(migrations)
        if not tables:
            raise ValidationError("This database holds no RiskWeb instance.")
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            written = {label: _write_table(archive, model) for label, model in tables.items()}
            manifest = {
                "format": layout.FORMAT,
                "version": VERSION,
                "made_at": timezone.now(),
                "migrations": migrations,
                "tables": written,
            }
            archive.writestr(layout.MANIFEST, json.dumps(manifest, default=layout.as_text))
    return sum(entry["rows"] for entry in written.values())


def _write_table(archive: zipfile.ZipFile, model: Any) -> layout.TableEntry:
    with archive.open(f"{model._meta.label_lower}.jsonl", "w", force_zip64=True) as table:
        count = write_lines(table, model)
    names = [field.attname for field in layout.columns_of(model)]
    return {"columns": names, "rows": count, "last_id": last_id(model)}
