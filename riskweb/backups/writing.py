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
    """The database at one moment, while it stays in use. Returns the number of rows."""
    with snapshot():
        migrations = layout.applied_migrations()
        if not (tables := layout.tables_at(migrations)):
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
    return sum(each["rows"] for each in written.values())


def _write_table(archive: zipfile.ZipFile, model: Any) -> dict[str, Any]:
    fields, count = layout.columns_of(model), 0
    names = [each.attname for each in fields]
    at_a_time = 1 if any(each.get_internal_type() == "BinaryField" for each in fields) else 2000
    rows = model._base_manager.order_by("pk").values_list(*names).iterator(at_a_time)
    with archive.open(f"{model._meta.label_lower}.jsonl", "w", force_zip64=True) as table:
        while batch := list(islice(rows, at_a_time)):
            table.write("".join(f"{_encode(row)}\n" for row in batch).encode())
            count += len(batch)
    return {"columns": names, "rows": count, "last_id": last_id(model)}
