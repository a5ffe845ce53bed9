"""Writing one table of a backup: a JSON list for each row, in the order of their ids."""

import io
import json
from itertools import islice
from typing import IO, Any

from django.db import connection

from riskweb.backups import layout
from riskweb.database.fields import OrderedJSON

_BUFFER_BYTES = 1024**2
_encode = json.JSONEncoder(default=layout.as_text, separators=(",", ":")).encode
# By a field's type, the SQL for the text that `layout.as_text` would give.
_AS_TEXT = {
    "BinaryField": r"replace(encode({}, 'base64'), E'\n', '')",
    "DecimalField": "{}::text",
    "DateTimeField": (
        "replace(to_char({} AT TIME ZONE 'UTC', 'YYYY-MM-DD HH24:MI:SS.US'), '.000000', '')"
        " || '+00:00'"
    ),
}


def write_lines(file: IO[bytes], model: Any) -> int:
    """Write the model's rows to the file, and return their number."""
    if connection.vendor == "postgresql":
        return _copy_lines(file, model)
    fields = layout.columns_of(model)
    # One row that holds a file may be hundreds of megabytes.
    holds_files = any(field.get_internal_type() == "BinaryField" for field in fields)
    at_a_time = 1 if holds_files else 2000
    names = [field.attname for field in fields]
    rows = model._base_manager.order_by("pk").values_list(*names).iterator(at_a_time)
    count = 0
    while batch := list(islice(rows, at_a_time)):
        file.write("".join(f"{_encode(row)}\n" for row in batch).encode())
        count += len(batch)
    return count


def _copy_lines(file: Any, model: Any) -> int:
    """Have PostgreSQL make the lines, while this process compresses them."""
    quote = connection.ops.quote_name
    cells = ", ".join(_json_sql(field, quote(field.column)) for field in layout.columns_of(model))
    query = (
        f"SELECT '[' || array_to_string(ARRAY[{cells}], ',', 'null') || ']' "
        f"FROM {quote(model._meta.db_table)} ORDER BY {quote(model._meta.pk.column)}"
    )
    buffered = io.BufferedWriter(file, _BUFFER_BYTES)
    with connection.cursor() as cursor, connection.wrap_database_errors:
        # JSON holds neither of these characters, so COPY passes each line on as it is.
        options = r"FORMAT csv, DELIMITER E'\x01', QUOTE E'\x02'"
        cursor.copy_expert(f"COPY ({query}) TO STDOUT ({options})", buffered)
        buffered.detach()  # It flushes, and leaves the file open.
        return int(cursor.rowcount)


def _json_sql(field: Any, column: str) -> str:
    if isinstance(field, OrderedJSON):
        return column
    value = _AS_TEXT.get(field.get_internal_type(), "{}").format(column)
    return f"to_json({value})::text"
